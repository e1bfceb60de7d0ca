#!/bin/sh
# check_headers.sh 'COMPILER FLAGS' PKG_CONFIG HEADER:PACKAGE...: names the packages that a build lacks.
set -u
compiler=$1 pkg_config=$2
shift 2

# Prints the package of each header that is not found.
find_missing() {
  for pair in "$@"; do
    printf '#if !__has_include(<%s>)\n"%s"\n#endif\n' "${pair%%:*}" "${pair##*:}"
  done | eval "$compiler -E -P -x c -"
}

if ! command -v "${compiler%% *}" >/dev/null; then
  echo "There is no C compiler '${compiler%% *}'. Install gcc or set CC; 'make deps-demo' installs all that is needed." >&2
  exit 1
fi
missing=$(find_missing "$@") || exit 1
command -v "$pkg_config" >/dev/null || missing="$missing pkgconf"
missing=$(echo "$missing" | xargs)
[ -n "$missing" ] || exit 0

echo "The build needs these packages (Debian's names), which are missing or too old: $missing" >&2
echo "Where there is apt, 'make deps-demo' installs them. docs/install.md gives the versions." >&2
exit 1
