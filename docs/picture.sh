#!/bin/sh
# Makes the README's picture again from the synthetic sample: sh docs/picture.sh PATH/TO/airsite
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$1" run "$root/pipeline.toml" --out "$scratch/plan" --quiet >/dev/null

# Chromium starts as root only without its sandbox.
sandbox=
[ "$(id -u)" -ne 0 ] || sandbox=--no-sandbox
"${CHROMIUM:-chromium}" --headless ${sandbox:+"$sandbox"} --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync --hide-scrollbars \
    --user-data-dir="$scratch/profile" --window-size=1100,1405 --log-level=3 \
    --screenshot="$root/docs/sample-report.png" "$scratch"/plan/*/report.html
