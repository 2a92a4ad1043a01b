/* Makes the process's first threaded call, with a thread for each core, from a thread that is pinned if there
 * is an argument. Checks the affinity of every thread afterwards, and prints how many the library started. */
#define _GNU_SOURCE
#include <dirent.h>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include "../c/check.h"
#include "threaded_call.h"

static cpu_set_t process;

static int has_cores(pid_t thread, const cpu_set_t *cores) {
    cpu_set_t own;
    return sched_getaffinity(thread, sizeof own, &own) == 0 && CPU_EQUAL(&own, cores);
}

static void *call(void *is_pinned) {
    cpu_set_t own = process;
    if (is_pinned) {
        CPU_ZERO(&own);
        CPU_SET(sched_getcpu(), &own);
        CHECK(sched_setaffinity(0, sizeof own, &own) == 0);
    }
    pfaffian_options *options;
    OK(pfaffian_options_new(&options));
    OK(pfaffian_options_set_threads(options, 0));
    CHECK(threaded_call(options) && has_cores(0, &own));
    pfaffian_options_free(options);

    int workers = 0;
    DIR *threads = opendir("/proc/self/task");
    for (struct dirent *entry; (entry = readdir(threads));) {
        pid_t id = atoi(entry->d_name);
        if (id == 0 || id == getpid() || id == gettid()) continue;
        /* A worker that was not needed may not have begun yet. */
        for (int tries = 0; tries < 60000 && !has_cores(id, &process); tries++) usleep(1000);
        CHECK(has_cores(id, &process));
        workers++;
    }
    closedir(threads);
    printf("%d\n", workers);
    return NULL;
}

int main(int count, char **arguments) {
    pthread_t thread;
    CHECK(sched_getaffinity(0, sizeof process, &process) == 0);
    pthread_create(&thread, NULL, call, count > 1 ? arguments : NULL);
    pthread_join(thread, NULL);
    CHECK(has_cores(0, &process));
    return failures != 0;
}
