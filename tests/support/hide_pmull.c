/* Preloaded on AArch64, this makes the processor seem to lack the cryptographic instructions. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <sys/auxv.h>

unsigned long getauxval(unsigned long type) {
  unsigned long (*next)(unsigned long) = dlsym(RTLD_NEXT, "getauxval");
  return type == AT_HWCAP ? next(type) & ~(HWCAP_AES | HWCAP_PMULL) : next(type);
}
