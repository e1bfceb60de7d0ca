#!/bin/sh
# fuzz.sh FOLDER 'OPTIONS' TARGET...: runs FOLDER/fuzz_TARGET from the seeds, and keeps all it makes in FOLDER.
set -u
fuzz=$(cd "$(dirname "$0")/../tests/fuzz" && pwd) || exit 1
folder=$1 options=$2
shift 2
cd "$folder" || exit 1
export ASAN_OPTIONS=allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1

status=0
for target in "$@"; do
  mkdir -p "corpus/$target" findings
  dictionary=$fuzz/$target.dict
  [ -f "$dictionary" ] || dictionary=
  echo "Fuzzing $target, with its log in $folder/$target.log"
  if "./fuzz_$target" $options ${dictionary:+"-dict=$dictionary"} -artifact_prefix="findings/$target-" \
    "corpus/$target" "$fuzz/seeds/$target" >"$target.log" 2>&1; then
    echo "  nothing found: $(grep '^Done ' "$target.log")"
  else
    grep -v '^#[0-9]' "$target.log" | tail -n 60
    echo "  FAILED; the input is in $folder/findings"
    status=1
  fi
done
exit $status
