# Sourced after common.sh: makes a Wine in which the Windows program runs.
need_packages wine wine64 gcc-mingw-w64-x86-64-win32
export WINEPREFIX=$TIMBERLINE_TOOLS/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' LC_ALL=C.UTF-8

if [[ ! -e $WINEPREFIX/.ready ]]; then
    mkdir -p "$WINEPREFIX"
    DISPLAY='' wine wineboot --init
    DISPLAY='' wine winecfg -v win10
    # Under Xvfb these report a screen without modes, on which winit fails an assertion.
    for extension in UseXRandR UseXVidMode; do
        DISPLAY='' wine reg add 'HKCU\Software\Wine\X11 Driver' /v $extension /d N /f
    done
    # The tests name their files from the root of the current drive, so that must be the one with the checkout.
    for variable in TEMP TMP; do
        DISPLAY='' wine reg add 'HKCU\Environment' /v $variable /d 'Z:\tmp' /f
    done
    library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
    [[ -e $library ]] || x86_64-w64-mingw32-gcc -shared -o "$library" "$root/tests/mocks/bcryptprimitives.c" -ladvapi32
    wineserver --wait
    touch "$WINEPREFIX/.ready"
fi
