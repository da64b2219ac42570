// A stand-in for bcryptprimitives.dll, for running the tests under Wine 8, which lacks it. Rust's standard library
// takes its random numbers from that DLL.

#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return RtlGenRandom(bytes, (ULONG)count);
}
