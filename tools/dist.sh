#!/bin/bash
# dist.sh NAME TARBALL: packs the sources as they stand under the folder NAME. Run it at the top of the tree.
set -euo pipefail
name=$1 tarball=$2

# A clone knows its files. An unpacked tarball has only them, besides what building and running leave.
list_files() {
  if [ -e .git ] && git rev-parse 2>/dev/null; then
    git ls-files -z
  else
    for top in .[!.]* Makefile README.md docs include output/.gitkeep scenarios src tests tools; do
      [ ! -e "$top" ] || find "$top" \( -name .git -o -name __pycache__ -o -name '.*cache' \
        -o -path 'scenarios*/output' \) -prune -o -type f -print0
    done
  fi
}

list_files | LC_ALL=C sort -z |
  tar --create --null --files-from - --transform "s,^,$name/,S" --owner=0 --group=0 --numeric-owner \
    --mode=go=rX | gzip -n >"$tarball.part"
mv "$tarball.part" "$tarball"
echo "$tarball"
