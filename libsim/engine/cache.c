#include "libsim/engine/cache.h"

#include "libsim/base/memory.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <sha2.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { LARGEST_CACHE = 64 * 1024 * 1024, STALE_SECONDS = 24 * 3600 };

static void make_folders(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    mkdir(path, 0700);
}

bool sim_cache_folder(sim_text *path, bool create)
{
    const char *base = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (base && *base == '/')
        sim_text_printf(path, "%s/simpipe", base);
    else if (home && *home == '/')
        sim_text_printf(path, "%s/.cache/simpipe", home);
    else
        return false;
    if (create)
        make_folders(path->chars);
    struct stat status;
    return stat(path->chars, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           !(status.st_mode & (S_IWGRP | S_IWOTH));
}

static bool read_whole(const char *path, sim_text *bytes)
{
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW);
    struct stat status;
    bool whole =
        file >= 0 && fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
        status.st_size <= 16L * LARGEST_CACHE &&
        read(file, sim_text_reserve(bytes, (size_t)status.st_size), (size_t)status.st_size) == status.st_size;
    bytes->length = whole ? (size_t)status.st_size : 0;
    if (file >= 0)
        close(file);
    return whole;
}

/* The loader would crash on a damaged object, so each ends in a digest of its key and its bytes. */
static void make_seal(const char *key, const char *bytes, size_t length, uint8_t seal[SHA256_DIGEST_LENGTH])
{
    SHA2_CTX digest;
    SHA256Init(&digest);
    SHA256Update(&digest, (const uint8_t *)key, strlen(key));
    SHA256Update(&digest, (const uint8_t *)bytes, length);
    SHA256Final(seal, &digest);
}

/* From memory where it can: the checked bytes are then the loaded ones, even on a noexec mount. */
static bool load(const sim_text *bytes, const char *path, sim_library *library)
{
    int file = memfd_create("simpipe", MFD_CLOEXEC);
    char name[32];
    snprintf(name, sizeof name, "/proc/self/fd/%d", file);
    if (file >= 0 && write(file, bytes->chars, bytes->length) == (ssize_t)bytes->length)
        library->handle = dlopen(name, RTLD_NOW);
    if (library->handle) {
        library->memory_file = file + 1;
        return true;
    }
    if (file >= 0)
        close(file);
    library->handle = dlopen(path, RTLD_NOW);
    return library->handle != NULL;
}

void sim_library_close(sim_library *library)
{
    if (library->handle)
        dlclose(library->handle);
    if (library->memory_file)
        close(library->memory_file - 1);
    *library = (sim_library){0};
}

bool sim_cache_load(const char *key, sim_library *library)
{
    sim_text path = {0}, bytes = {0};
    uint8_t seal[SHA256_DIGEST_LENGTH];
    bool loaded = sim_cache_folder(&path, false);
    sim_text_printf(&path, "/%s.so", key);
    loaded = loaded && read_whole(path.chars, &bytes) && bytes.length > sizeof seal;
    if (loaded) {
        make_seal(key, bytes.chars, bytes.length - sizeof seal, seal);
        loaded = memcmp(seal, bytes.chars + bytes.length - sizeof seal, sizeof seal) == 0 &&
                 load(&bytes, path.chars, library);
    }
    if (loaded)
        utimensat(AT_FDCWD, path.chars, NULL, 0); /* the least recently used go first */
    free(path.chars);
    free(bytes.chars);
    return loaded;
}

void sim_remove_folder(const char *path)
{
    DIR *folder = opendir(path);
    for (const struct dirent *item; folder && (item = readdir(folder));)
        unlinkat(dirfd(folder), item->d_name, 0);
    if (folder)
        closedir(folder);
    rmdir(path);
}

typedef struct entry {
    const char *path;
    time_t used;
    off_t size;
} entry;

static int newest_first(const void *a, const void *b)
{
    return (((const entry *)a)->used < ((const entry *)b)->used) -
           (((const entry *)a)->used > ((const entry *)b)->used);
}

/* Also clears away the build folders of processes that were killed. */
static void trim(const char *path)
{
    DIR *folder = opendir(path);
    sim_arena arena = {0};
    SIM_VECTOR(entry) entries = {0};
    for (const struct dirent *item; folder && (item = readdir(folder));) {
        const char *name = sim_arena_printf(&arena, "%s/%s", path, item->d_name);
        struct stat status;
        if (lstat(name, &status) != 0)
            continue;
        if (S_ISREG(status.st_mode))
            SIM_PUSH(entries, (entry){name, status.st_mtime, status.st_size});
        else if (S_ISDIR(status.st_mode) && item->d_name[0] != '.' &&
                 time(NULL) - status.st_mtime > STALE_SECONDS)
            sim_remove_folder(name);
    }
    if (entries.count)
        qsort(entries.items, (size_t)entries.count, sizeof *entries.items, newest_first);
    off_t total = 0;
    SIM_EACH (old, entries)
        if ((total += old->size) > LARGEST_CACHE)
            unlink(old->path);
    if (folder)
        closedir(folder);
    free(entries.items);
    sim_arena_free(&arena);
}

static bool append_seal(const char *key, const char *path, const sim_text *bytes)
{
    uint8_t seal[SHA256_DIGEST_LENGTH];
    make_seal(key, bytes->chars, bytes->length, seal);
    int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    bool sealed = file >= 0 && write(file, seal, sizeof seal) == sizeof seal && fchmod(file, 0600) == 0;
    return file >= 0 && close(file) == 0 && sealed;
}

bool sim_cache_adopt(const char *key, const char *path, sim_library *library)
{
    sim_text bytes = {0}, folder = {0};
    bool loaded = read_whole(path, &bytes) && load(&bytes, path, library);
    if (loaded && sim_cache_folder(&folder, false) && append_seal(key, path, &bytes)) {
        size_t length = folder.length;
        sim_text_printf(&folder, "/%s.so", key);
        bool stored = rename(path, folder.chars) == 0;
        sim_text_truncate(&folder, length);
        if (stored)
            trim(folder.chars);
    }
    free(bytes.chars);
    free(folder.chars);
    return loaded;
}
