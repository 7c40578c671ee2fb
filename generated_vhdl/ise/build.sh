#!/bin/sh
# Builds fuzzy_board.bit. Load ISE's settings64.sh first, then: sh build.sh
set -eu
cd "$(dirname "$0")"
top=fuzzy_board
part=xc3s500e-fg320-4

fail() {
    echo "error: $1" >&2
    exit 1
}

step() {
    command -v "$1" >/dev/null || fail "$1 is not on the PATH; load ISE's settings64.sh"
    "$@" || fail "$1 failed"
}

# Nothing of an earlier build may pass for this one's.
rm -f "$top.bit" "$top.mcs" "$top.par" "$top.twr"
mkdir -p xst/tmp

step xst -ifn "$top.xst" -ofn "$top.syr"
step ngdbuild -p "$part" -uc "$top.ucf" -dd _ngo "$top.ngc" "$top.ngd"
step map -w -p "$part" -o "${top}_map.ncd" "$top.ngd" "$top.pcf"
step par -w -ol high "${top}_map.ncd" "$top.ncd" "$top.pcf"
step trce -v 10 -s 4 -o "$top.twr" "$top.ncd" "$top.pcf"
# par and trce end with status 0 even when timing fails.
grep -Eq '^Timing errors: 0 +Score: 0' "$top.twr" || fail "timing is not met; see $top.twr"
step bitgen -w -g CRC:Enable -g StartUpClk:CClk -g ConfigRate:12 "$top.ncd" "$top.bit" "$top.pcf"

echo "Built $top.bit. The board runs only with its CRC in the flash; for that image, run:"
echo "    fuzzysil flash $top.bit --image-bytes 283776"
