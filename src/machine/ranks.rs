//! The processes that share a solve. One process is the same with nothing to say.
//!
//! Every method but those that only tell of the job is *collective*: all ranks must call it, in the same
//! order.

/// What goes to another rank, and room for what comes from it.
#[cfg_attr(not(feature = "mpi"), expect(dead_code, reason = "one process sends nothing"))]
pub(crate) struct Letter {
    pub rank: usize,
    pub sent: Vec<f64>,
    pub received: Vec<f64>,
}

/// A graph in compressed rows, with the cost of cutting each of its edges.
pub(crate) type Graph<'a> = [&'a [i32]; 3];

/// A library that passes messages.
pub(crate) trait Post: Send + Sync {
    fn job(&self) -> Job;
    fn add_up(&self, values: &mut [f64]);
    fn most(&self, value: f64) -> f64;
    fn gather(&self, values: &[f64]) -> Vec<Vec<f64>>;
    fn swap(&self, letters: &mut [Letter]);
    /// Each node's rank. It is not collective, and gives every rank the same answer.
    fn partition(&self, graph: Graph) -> Option<Vec<u32>>;
    fn leave(&self);
}

#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub rank: usize,
    pub count: usize,
    /// The ranks on this machine.
    pub here: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Ranks(pub Option<&'static dyn Post>);

impl Ranks {
    pub const ALONE: Self = Self(None);

    pub fn job(self) -> Job {
        self.0.map_or(Job { rank: 0, count: 1, here: 1 }, Post::job)
    }

    pub fn is_alone(self) -> bool {
        self.0.is_none()
    }

    /// The first rank prints and writes for all.
    pub fn is_first(self) -> bool {
        self.job().rank == 0
    }

    /// Replaces each of the `values` by its sum over the ranks.
    pub fn add_up(self, values: &mut [f64]) {
        self.0.inspect(|post| post.add_up(values));
    }

    pub fn sum(self, value: f64) -> f64 {
        let mut sum = [value];
        self.add_up(&mut sum);
        sum[0]
    }

    pub fn most(self, value: f64) -> f64 {
        self.0.map_or(value, |post| post.most(value))
    }

    pub fn any(self, holds: bool) -> bool {
        self.most(holds.into()) > 0.0
    }

    /// Each rank's `values`.
    pub fn gather(self, values: Vec<f64>) -> Vec<Vec<f64>> {
        match self.0 {
            Some(post) => post.gather(&values),
            None => vec![values],
        }
    }

    /// Sends and receives. Each of the other ranks must have a letter for this one.
    pub fn swap(self, letters: &mut [Letter]) {
        self.0.inspect(|post| post.swap(letters));
    }

    /// The most threads that every rank has cores for.
    pub fn threads(self) -> usize {
        // A rank that is bound to some cores sees only those. One that is not sees them all.
        let own = std::thread::available_parallelism().map_or(1, usize::from);
        let fair = own.min(cores().unwrap_or(own) / self.job().here).max(1);
        -self.most(-(fair as f64)) as usize
    }
}

fn cores() -> Option<usize> {
    // SAFETY: `sysconf` only reads a setting.
    #[cfg(unix)]
    return usize::try_from(unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }).ok();
    #[cfg(not(unix))]
    None
}

/// This process's rank, if Open MPI, MPICH or Slurm has started it as one of several.
pub(crate) fn launched_as() -> Option<usize> {
    let number = |name: &str| std::env::var(name).ok()?.parse::<usize>().ok();
    let launchers = [
        ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
        ["PMI_RANK", "PMI_SIZE"],
        ["PMIX_RANK", "SLURM_STEP_NUM_TASKS"],
    ];
    launchers.into_iter().find_map(|[rank, count]| number(rank).filter(|_| number(count) > Some(1)))
}
