//! Loops over all threads.
//!
//! Work is cut into one consecutive share for each thread, so that a thread meets the same data in
//! loop after loop, and sums come out the same in every run. All loops reach rayon through one
//! function that is not generic, which keeps the build short.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Splits `count` items into a range for each thread, or fewer if they would be too short to pay.
pub(crate) fn shares(count: usize) -> Vec<Range<usize>> {
    const LEAST_SHARE: usize = 600;
    let parts = (count / LEAST_SHARE).clamp(1, rayon::current_num_threads());
    (0..parts).map(|part| part * count / parts..(part + 1) * count / parts).collect()
}

/// Cuts a slice into consecutive pieces of the given lengths.
pub(crate) fn pieces<T>(
    mut slice: &mut [T],
    lengths: impl Iterator<Item = usize>,
) -> impl Iterator<Item = &mut [T]> {
    lengths.filter_map(move |length| slice.split_off_mut(..length))
}

/// How long an idle thread looks for work before it sleeps. Most loops take less time than waking a
/// thread does, and rayon's own patience is shorter than the gaps between them.
const PATIENCE: Duration = Duration::from_micros(1000);

/// The number of threads that are looking for work, or have been asked to.
static LOOKING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// Whether this thread is in a loop or looking for work, and so must not start looking.
    static BUSY: Cell<bool> = const { Cell::new(false) };
    static STAYS_AWAKE: Cell<bool> = const { Cell::new(false) };
}

/// A pool for the solver alone, whose threads spin between loops: those of another's are left to
/// sleep. `None` gives it a thread for each core.
pub(crate) fn own_pool(
    threads: Option<usize>,
) -> Result<rayon::ThreadPool, rayon::ThreadPoolBuildError> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    pool.stack_size(STACK_BYTES).start_handler(|_| STAYS_AWAKE.set(true)).build()
}

fn look_for_work() {
    if !BUSY.replace(true) {
        let mut idle = Instant::now();
        while idle.elapsed() < PATIENCE {
            match rayon::yield_now() {
                Some(rayon::Yield::Executed) => idle = Instant::now(),
                _ => std::thread::yield_now(),
            }
        }
        BUSY.set(false);
    }
    LOOKING.fetch_sub(1, Ordering::Relaxed);
}

/// Runs tasks `0..count`, the first on this thread.
fn fork(count: usize, task: &(dyn Fn(usize) + Sync)) {
    if count < 2 {
        return (0..count).for_each(task);
    }
    let (was_busy, left) = (BUSY.replace(true), &AtomicUsize::new(count - 1));
    let threads = rayon::current_num_threads();
    let patience = if STAYS_AWAKE.get() { PATIENCE } else { Duration::ZERO };
    if STAYS_AWAKE.get()
        && LOOKING.compare_exchange(0, threads, Ordering::Relaxed, Ordering::Relaxed).is_ok()
    {
        rayon::spawn_broadcast(|_| look_for_work());
    }
    rayon::in_place_scope(|scope| {
        for index in 1..count {
            scope.spawn(move |_| {
                task(index);
                left.fetch_sub(1, Ordering::Relaxed);
            });
        }
        task(0);
        let began = Instant::now();
        while left.load(Ordering::Relaxed) > 0 && began.elapsed() < patience {
            if rayon::yield_local() != Some(rayon::Yield::Executed) {
                std::hint::spin_loop();
            }
        }
    });
    BUSY.set(was_busy);
}

/// Does `work` on each of a few `tasks` at once, and returns the results in order.
pub(crate) fn map<P: Send, R: Send>(
    tasks: impl IntoIterator<Item = P>,
    work: impl Fn(P) -> R + Sync,
) -> Vec<R> {
    let slots: Vec<_> = tasks.into_iter().map(|task| Mutex::new((Some(task), None))).collect();
    fork(slots.len(), &|index| {
        let mut slot = slots[index].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// Does `work` on each thread's share of `values`, which it is given with the share's range.
pub(crate) fn split<T: Send, R: Send>(
    values: &mut [T],
    work: impl Fn(Range<usize>, &mut [T]) -> R + Sync,
) -> Vec<R> {
    let shares = shares(values.len());
    let pieces = pieces(values, shares.iter().map(Range::len));
    map(shares.iter().cloned().zip(pieces), |(share, values)| work(share, values))
}

/// The same for a `table` with rows of this `width`, and the range of a share's rows.
pub(crate) fn split_rows<T: Send>(
    table: &mut [T],
    width: usize,
    work: impl Fn(Range<usize>, &mut [T]) + Sync,
) {
    let shares = shares(table.len() / width);
    let pieces = pieces(table, shares.iter().map(|share| share.len() * width));
    map(shares.iter().cloned().zip(pieces), |(share, rows)| work(share, rows));
}

/// Calls `change` on each value and its index.
pub(crate) fn update<T: Send>(values: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    split(values, |share, values| {
        share.zip(values).for_each(|(index, value)| change(index, value))
    });
}

/// The vector of `value(0)` to `value(count − 1)`.
pub(crate) fn collect<T: Send>(count: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut values = crate::machine::memory::reserve(count);
    update(&mut values.spare_capacity_mut()[..count], |index, slot| _ = slot.write(value(index)));
    // SAFETY: the line above has written every one of them.
    unsafe { values.set_len(count) };
    values
}

/// The sum of `term(0)` to `term(count − 1)`.
pub(crate) fn sum(count: usize, term: impl Fn(usize) -> f64 + Sync) -> f64 {
    map(shares(count), |share| share.map(&term).sum::<f64>()).iter().sum()
}

/// Calls `job` until it gives nothing, from as many threads as the pool has. Each is a pool of its own, so
/// a job's result does not depend on their number.
pub(crate) fn each_alone<R: Send>(
    job: impl Fn() -> Option<R> + Sync,
) -> Result<Vec<R>, rayon::ThreadPoolBuildError> {
    let alone = || rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build();
    let pools: Vec<_> =
        (0..rayon::current_num_threads()).map(|_| alone()).collect::<Result<_, _>>()?;
    let results = std::sync::Mutex::new(Vec::new());
    std::thread::scope(|scope| {
        for pool in &pools {
            scope.spawn(|| {
                let own = pool.install(|| Vec::from_iter(std::iter::from_fn(&job)));
                results.lock().unwrap_or_else(std::sync::PoisonError::into_inner).extend(own);
            });
        }
    });
    Ok(results.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner))
}

/// A main thread's usual stack, since a command runs on one of a pool's threads.
pub(crate) const STACK_BYTES: usize = 8 << 20;

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// Does `work` in a pool of its own.
    pub(crate) fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build().unwrap().install(work)
    }

    #[test]
    fn loops_visit_every_index_once_on_any_number_of_threads() {
        for threads in 1..=8 {
            on_threads(threads, || {
                assert_eq!(shares(100_003).len(), threads);
                for count in [0, 1, 1201, 100_003] {
                    assert!(shares(count).into_iter().flatten().eq(0..count));
                    let mut values = collect(count, |index| index);
                    update(&mut values, |index, value| *value += index);
                    split_rows(&mut values, 1, |rows, values| {
                        rows.zip(values).for_each(|(index, value)| *value += index)
                    });
                    assert!(values.into_iter().eq((0..count).map(|index| 3 * index)));
                    assert_eq!(
                        sum(count, |index| index as f64 + 0.5),
                        (count * count) as f64 / 2.0
                    );
                }
                assert_eq!(map(0..5, |task| task * task), [0, 1, 4, 9, 16]);
            });
        }
    }

    #[test]
    fn a_sum_is_rounded_alike_in_every_run() {
        let harmonic = || on_threads(5, || sum(50_000, |index| 1.0 / (index + 1) as f64));
        let first = harmonic();
        assert!((0..10).all(|_| harmonic() == first));
    }
}
