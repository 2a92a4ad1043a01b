/* Forks while another thread makes the process's first calls, which are threaded. Chance is not relied on:
 * that thread and the library's workers stop at each allocation, holding whatever locks they hold, and the
 * child that is forked then must get through the same calls. Run with PFAFFIAN_NUM_THREADS=2. */
#define _GNU_SOURCE
#include <errno.h>
#include <pfapack.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/wait.h>
#include <unistd.h>

#include "threaded_call.h"

void *__libc_malloc(size_t size);
void *__libc_memalign(size_t alignment, size_t size);

static sem_t stopped, resumed;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static _Atomic int is_watching, is_done;

static void stop_here(void) {
    if (!is_watching || gettid() == getpid()) return;
    pthread_mutex_lock(&turn);
    sem_post(&stopped);
    sem_wait(&resumed);
    pthread_mutex_unlock(&turn);
}

void *malloc(size_t size) {
    stop_here();
    return __libc_malloc(size);
}

int posix_memalign(void **memory, size_t alignment, size_t size) {
    stop_here();
    return (*memory = __libc_memalign(alignment, size)) ? 0 : ENOMEM;
}

static int calls(void) {
    double a[4] = {0, 0, 3, 0}, pfaff = 0;
    return skpfa_d(2, a, &pfaff, "U", "H") == 0 && pfaff == 3 && threaded_call(NULL);
}

static void *first_calls(void *is_right) {
    *(int *)is_right = calls();
    is_done = 1;
    sem_post(&stopped);
    return NULL;
}

int main(void) {
    int is_right = 0, children = 0, status;
    pthread_t thread;
    sem_init(&stopped, 0, 0), sem_init(&resumed, 0, 0);
    is_watching = 1;
    pthread_create(&thread, NULL, first_calls, &is_right);
    for (; sem_wait(&stopped) == 0 && !is_done; sem_post(&resumed), children++) {
        if (fork() == 0) {
            is_watching = 0;
            /* Only to end a child that hangs. */
            alarm(120);
            _exit(!calls());
        }
        if (wait(&status) < 0 || status != 0) {
            fprintf(stderr, "child %d %s\n", children, WIFSIGNALED(status) ? "hung or crashed" : "was wrong");
            _exit(1);
        }
    }
    printf("%d children finished\n", children);
    fflush(stdout);
    /* A worker may still be stopped. */
    _exit(!is_right || children < 10);
}
