//! Spreads slow jobs over threads that end with the call.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

/// A driver's shader compiler recurses deeply, and expects a main thread's stack.
const STACK_BYTES: usize = 16 << 20;

/// The results, in the order of the jobs. The calling thread counts among `threads`, and does all if no other starts.
pub(super) fn map<J: Sync, R: Send>(jobs: &[J], threads: usize, work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let take = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        numbers.map_while(|nth| Some((nth, work(jobs.get(nth)?)))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        let builder = || thread::Builder::new().name("glowgraph build".into()).stack_size(STACK_BYTES);
        let others: Vec<_> =
            (1..threads.min(jobs.len())).filter_map(|_| builder().spawn_scoped(scope, take).ok()).collect();
        let mut results = take();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(nth, _)| nth);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn jobs_run_side_by_side_and_keep_their_order() {
        // No job ends until three have begun.
        let (jobs, all_three) = (Vec::from_iter(0..12), Barrier::new(3));
        let results = map(&jobs, 3, |&job| (job, all_three.wait(), thread::current().id()));
        assert!(results.iter().map(|(job, ..)| job).eq(&jobs));
        assert_eq!(HashSet::<_>::from_iter(results.iter().map(|(.., thread)| thread)).len(), 3);
        assert_eq!(map(&jobs, 1, |_| thread::current().id()), [thread::current().id(); 12]);
    }
}
