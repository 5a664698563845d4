"""ospo.Policy in a process that forks, or that has another allocator."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import ospo

START = """
import os, pickle, signal, threading
import ospo

def create(**keys):
    options = {"data.features": 2, "problem.items": 4, "resources.upper": 10}
    return ospo.Policy(options, horizon=1000, **keys)

def play(policy):
    if not policy.open:
        policy.decide([1, 2])
    policy.observe([1, 2, 3, 4], [1, 1, 1, 1])

def in_child(work):
    if (child := os.fork()) == 0:
        signal.alarm(20)
        work()
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
"""

# Like jemalloc's, its blocks have no header that libc's free would accept.
ALLOCATOR = """
#include <stddef.h>
#include <string.h>
static char heap[1 << 30];
static size_t used;
void *memalign(size_t align, size_t size) {
    align = align < 32 ? 32 : align;
    size_t start = (size_t)heap + __atomic_fetch_add(&used, size + 2 * align, __ATOMIC_RELAXED);
    size_t *block = (size_t *)((start + 2 * align) / align * align);
    block[-3] = size;
    return block;
}
void *aligned_alloc(size_t align, size_t size) { return memalign(align, size); }
int posix_memalign(void **to, size_t align, size_t size) { return !(*to = memalign(align, size)); }
void *malloc(size_t size) { return memalign(0, size); }
void *calloc(size_t count, size_t size) { return memalign(0, count * size); }
void *realloc(size_t *old, size_t size) {
    return memcpy(malloc(size), old, !old ? 0 : old[-3] < size ? old[-3] : size);
}
void free(void *block) {}
"""


def run(script, **variables):
    environment = {**os.environ, "PYTHONPATH": str(Path(ospo.__file__).parents[1]), **variables}
    code = START + textwrap.dedent(script)
    subprocess.run([sys.executable, "-c", code], env=environment, check=True, timeout=120)


def test_a_child_goes_on_with_a_policy_that_threads_were_using():
    run("""
        policy = create()
        def read():
            while True:
                policy.save()
        for _ in range(2):
            threading.Thread(target=read, daemon=True).start()
        for _ in range(10):
            in_child(lambda: play(policy))
            play(policy)
        assert policy.rounds == 10
    """)


def test_a_call_that_outlasts_the_fork_closes_the_policy_in_the_child_alone():
    run("""
        entered, forked = threading.Event(), threading.Event()
        def oracle(cost):
            if threading.current_thread() is not threading.main_thread():
                entered.set()
                forked.wait()
            return cost > 0
        policy, idle = (create(oracle=oracle) for _ in range(2))
        thread = threading.Thread(target=play, args=[policy])
        thread.start()
        entered.wait()
        def use_both():
            play(idle)
            try:
                policy.save()
            except ospo.OutOfOrder as error:
                assert "forked" in str(error)
            else:
                os._exit(1)
        try:
            in_child(use_both)
        finally:
            forked.set()
        thread.join()
        assert policy.rounds == 1
    """)


def test_pickling_under_a_preloaded_allocator(tmp_path):
    library = tmp_path / "allocator.so"
    command = ["cc", "-w", "-fno-builtin", "-shared", "-fPIC", "-o", library, "-xc", "-"]
    subprocess.run(command, input=ALLOCATOR, text=True, check=True)
    script = """
        policy = create()
        play(policy)
        assert pickle.loads(pickle.dumps(policy)).rounds == 1
    """
    run(script, LD_PRELOAD=str(library))
