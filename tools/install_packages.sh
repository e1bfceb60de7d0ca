#!/bin/sh
# install_packages.sh PACKAGE...: installs the Debian packages that are missing, and is silent if none is.
# 'A|B' is satisfied by either, and installs A.
set -euf

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
  echo "This system has no apt, so nothing is installed for you. Its equivalents of these packages are needed:" >&2
  echo "  $*" >&2
  exit 0
fi

installed=$(dpkg-query -W -f '${db:Status-Status} ${Package} \n')

is_installed() {
  IFS='|'
  for choice in $1; do
    case $installed in "installed $choice "* | *"
installed $choice "*) return 0 ;; esac
  done
  return 1
}

missing=
for package in "$@"; do
  case "$missing " in *" ${package%%|*} "*) continue ;; esac
  (is_installed "$package") || missing="$missing ${package%%|*}"
done
[ -n "$missing" ] || exit 0

give_up() {
  echo "$1 As root, run:" >&2
  echo "  apt-get update && apt-get install --no-install-recommends$missing" >&2
  echo "If you have these from elsewhere, add INSTALL_PACKAGES=no to the make command." >&2
  exit 1
}

sudo=
if [ "$(id -u)" != 0 ]; then
  command -v sudo >/dev/null || give_up "Packages are missing, and there is no sudo."
  sudo=sudo
fi

apt_get() {
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300 "$@"
}

echo "Installing missing packages${sudo:+ through sudo}:$missing"
# One unreachable source fails the update, though the others may hold all that is needed.
apt_get update || echo "apt-get update failed; trying with the package lists at hand." >&2
apt_get install -y --no-install-recommends --no-remove $missing || give_up "The packages could not be installed."
