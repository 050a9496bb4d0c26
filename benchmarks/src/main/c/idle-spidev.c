/* Under LD_PRELOAD, gives a machine without SPI a /dev/spidev0.0 on which every request succeeds at
 * once. What a transfer then costs is the provider's own work. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = (flags & O_CREAT) ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return strcmp(path, "/dev/spidev0.0") ? openat(AT_FDCWD, path, flags, mode) : memfd_create("spidev", 0);
}

int ioctl(int fd, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (_IOC_TYPE(request) != SPI_IOC_MAGIC) return syscall(SYS_ioctl, fd, request, argument);
    if (_IOC_DIR(request) == _IOC_READ) memset(argument, 0, _IOC_SIZE(request));
    return _IOC_NR(request) == 0 ? (int) ((struct spi_ioc_transfer *) argument)->len : 0;
}
