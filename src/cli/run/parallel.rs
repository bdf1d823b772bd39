//! Work in parallel, results in order, and only so many results waiting.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use crate::limits::{LARGE_INPUT, WAITING_BYTES};
use crate::locks::lock;

/// Threads stop taking new items while this many results wait for an earlier one.
const WAITING_RESULTS: usize = 1024;

/// As much as the main thread has on Linux and macOS, so that the nesting limit means the same on each.
const STACK_SIZE: usize = 8 << 20;

thread_local! {
    /// `Some` while the thread works on an item, and within that, its turn at large inputs if it has one.
    static TURN: RefCell<Option<Option<MutexGuard<'static, ()>>>> = const { RefCell::new(None) };
}

/// Before an input of this size is read, waits until no other thread's item is large.
pub(crate) fn wait_if_large(size: usize) {
    static LARGE: Mutex<()> = Mutex::new(());
    if size >= LARGE_INPUT {
        TURN.with_borrow_mut(|turn| turn.as_mut().map(|turn| _ = turn.get_or_insert_with(|| lock(&LARGE))));
    }
}

struct Queue<R> {
    /// How many results have been taken for delivery.
    delivered: usize,
    /// A place for each item that is begun and not yet delivered.
    results: VecDeque<Option<(R, usize)>>,
    bytes: usize,
    sleepers: usize,
    delivering: bool,
    stopped: bool,
}

/// Calls `work` for each number below `count`, with a state for each thread, and `deliver` for each result in order.
/// `work` also says how many bytes its result holds. Whichever thread completes the oldest item delivers.
pub(crate) fn in_order<S: Default, R: Send>(
    threads: usize,
    count: usize,
    work: impl Fn(usize, &mut S) -> (R, usize) + Sync,
    deliver: impl FnMut(R) -> ControlFlow<()> + Send,
) {
    let queue =
        Queue { delivered: 0, results: VecDeque::new(), bytes: 0, sleepers: 0, delivering: false, stopped: false };
    let shared = Shared { queue: Mutex::new(queue), room: Condvar::new() };
    let deliver = Mutex::new(deliver);
    let worker = || {
        let _guard = StopOnPanic(&shared);
        let mut state = S::default();
        while let Some(number) = shared.take(count) {
            TURN.set(Some(None));
            let result = work(number, &mut state);
            let turn = TURN.take().flatten();
            if turn.is_some() {
                // Its buffers have grown large.
                state = S::default();
            }
            shared.complete(number, result, &deliver);
        }
    };
    thread::scope(|scope| {
        for _ in 1..within_file_limit(threads.min(count)) {
            // Where the system grants fewer threads, those do all the work.
            if thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, worker).is_err() {
                break;
            }
        }
        worker();
    });
}

/// No more threads than the limit on open files has room for. On macOS it is 256.
#[cfg(unix)]
fn within_file_limit(threads: usize) -> usize {
    use rustix::process::{Resource, getrlimit};

    /// The archives, and some for the standard streams, an output and what the process has inherited.
    const SHARED_FILES: usize = crate::limits::OPEN_ARCHIVES + 16;
    /// An input, an output and its directory.
    const FILES_OF_A_THREAD: usize = 3;
    let limit = getrlimit(Resource::Nofile).current.and_then(|limit| usize::try_from(limit).ok());
    limit.map_or(threads, |limit| threads.min(limit.saturating_sub(SHARED_FILES) / FILES_OF_A_THREAD))
}

#[cfg(not(unix))]
fn within_file_limit(threads: usize) -> usize {
    threads
}

struct Shared<R> {
    queue: Mutex<Queue<R>>,
    room: Condvar,
}

impl<R> Shared<R> {
    fn take(&self, count: usize) -> Option<usize> {
        let mut queue = lock(&self.queue);
        loop {
            let next = queue.delivered + queue.results.len();
            if queue.stopped || next == count {
                return None;
            }
            if queue.results.len() < WAITING_RESULTS && queue.bytes < WAITING_BYTES {
                queue.results.push_back(None);
                return Some(next);
            }
            queue.sleepers += 1;
            queue = self.room.wait(queue).unwrap_or_else(PoisonError::into_inner);
            queue.sleepers -= 1;
        }
    }

    fn complete(&self, number: usize, result: (R, usize), deliver: &Mutex<impl FnMut(R) -> ControlFlow<()>>) {
        let mut queue = lock(&self.queue);
        let place = number - queue.delivered;
        queue.bytes += result.1;
        queue.results[place] = Some(result);
        while !queue.delivering && !queue.stopped {
            let Some((result, bytes)) = queue.results.front_mut().and_then(Option::take) else { break };
            queue.results.pop_front();
            queue.delivered += 1;
            queue.delivering = true;
            drop(queue);
            let flow = lock(deliver)(result);
            queue = lock(&self.queue);
            queue.delivering = false;
            queue.bytes -= bytes;
            queue.stopped |= flow.is_break();
            // Waking nobody would still cost a system call.
            if queue.sleepers > 0 {
                self.room.notify_all();
            }
        }
    }
}

/// Keeps the other threads from waiting for a result that will never come.
struct StopOnPanic<'a, R>(&'a Shared<R>);

impl<R> Drop for StopOnPanic<'_, R> {
    fn drop(&mut self) {
        if thread::panicking() {
            TURN.take();
            lock(&self.0.queue).stopped = true;
            self.0.room.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn results_arrive_in_order_and_few_wait() {
        let begun = AtomicUsize::new(0);
        let mut seen = Vec::new();
        let work = |number: usize, (): &mut ()| {
            begun.fetch_add(1, SeqCst);
            thread::sleep(std::time::Duration::from_millis(if number.is_multiple_of(100) { 5 } else { 0 }));
            (number, WAITING_BYTES / 4)
        };
        in_order(4, 500, work, |number| {
            assert!(begun.load(SeqCst) <= number + 8);
            seen.push(number);
            ControlFlow::Continue(())
        });
        assert_eq!(seen, Vec::from_iter(0..500));
    }

    #[test]
    #[should_panic = "panicked"]
    fn a_panic_ends_the_run_rather_than_hanging_it() {
        let work = |number, (): &mut ()| (assert_ne!(number, 0, "panicked"), 0);
        in_order(3, 10 * WAITING_RESULTS, work, |()| ControlFlow::Continue(()));
    }
}
