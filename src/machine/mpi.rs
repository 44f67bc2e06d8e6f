//! Messages by MPI, and partitions by METIS.

use std::sync::{Mutex, PoisonError};

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use mpi::{Threading, environment::Universe};

use super::ranks::{Graph, Job, Letter, Post, Ranks};

struct Mpi {
    job: Job,
    /// Dropping it waits for the other ranks. A rank that panics never does, and so its exit ends the job.
    universe: Mutex<Option<Universe>>,
}

/// Joins the job, unless MPI is in use already or cannot be called from a pool's thread.
pub(crate) fn join() -> Option<Ranks> {
    let (universe, granted) = mpi::initialize_with_threading(Threading::Serialized)?;
    let world = universe.world();
    let [rank, count, here] =
        [world.rank(), world.size(), world.split_shared(0).size()].map(|n| n as usize);
    let mpi = Mpi { job: Job { rank, count, here }, universe: Mutex::new(Some(universe)) };
    (granted >= Threading::Serialized).then(|| Ranks(Some(Box::leak(Box::new(mpi)))))
}

impl Post for Mpi {
    fn job(&self) -> Job {
        self.job
    }

    fn add_up(&self, values: &mut [f64]) {
        let own = values.to_vec();
        SimpleCommunicator::world().all_reduce_into(&own[..], values, SystemOperation::sum());
    }

    fn most(&self, value: f64) -> f64 {
        // MPI's maximum of a NaN may differ from rank to rank.
        let (own, mut most) = (if value.is_nan() { f64::INFINITY } else { value }, 0.0);
        SimpleCommunicator::world().all_reduce_into(&own, &mut most, SystemOperation::max());
        most
    }

    fn gather(&self, values: &[f64]) -> Vec<Vec<f64>> {
        let (world, mut lengths) = (SimpleCommunicator::world(), vec![0_i32; self.job.count]);
        let narrow = |length: usize| i32::try_from(length).expect("a vector has under 2³¹ numbers");
        world.all_gather_into(&narrow(values.len()), &mut lengths[..]);
        let mut total = 0;
        let starts = Vec::from_iter(lengths.iter().map(|&length| {
            total += length as usize;
            narrow(total) - length
        }));
        let mut all = vec![0.0; total];
        world.all_gather_varcount_into(
            values,
            &mut PartitionMut::new(&mut all[..], &lengths[..], &starts[..]),
        );
        starts
            .iter()
            .zip(&lengths)
            .map(|(&start, &length)| all[start as usize..][..length as usize].to_vec())
            .collect()
    }

    fn swap(&self, letters: &mut [Letter]) {
        let world = SimpleCommunicator::world();
        mpi::request::scope(|scope| {
            let requests =
                Vec::from_iter(letters.iter_mut().map(|Letter { rank, sent, received }| {
                    let other = world.process_at_rank(*rank as i32);
                    (
                        other.immediate_receive_into(scope, &mut received[..]),
                        other.immediate_send(scope, &sent[..]),
                    )
                }));
            for (receiving, sending) in requests {
                receiving.wait_without_status();
                sending.wait_without_status();
            }
        });
    }

    fn partition(&self, [starts, neighbours, costs]: Graph) -> Option<Vec<u32>> {
        let mut ranks = vec![0; starts.len() - 1];
        let graph = metis::Graph::new(1, self.job.count as i32, starts, neighbours).ok()?;
        graph.set_adjwgt(costs).part_kway(&mut ranks).ok()?;
        Some(ranks.into_iter().map(|rank| rank as u32).collect())
    }

    fn leave(&self) {
        self.universe.lock().unwrap_or_else(PoisonError::into_inner).take();
    }
}
