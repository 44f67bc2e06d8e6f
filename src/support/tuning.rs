//! Every constant that steers the way to a solution. None of them changes the solution itself.

use serde::Serialize;

/// A run saves these in `run.json`. *Work* is counted in multigrid cycles and products, which unlike
/// the time repeat; an easy flow takes about 200. A step's *size* is in units of its limits.
#[derive(Serialize)]
pub(crate) struct Tuning {
    /// The first CFL number from uniform flow.
    pub cold_cfl: f64,
    /// Above this CFL number the pseudo-time term does little. So any other start begins here, a
    /// troubled step returns here, and blocks that were made from here on may be kept.
    pub warm_cfl: f64,
    /// The part of its cells' pseudo-time terms that a viscous face takes on: it has modes that
    /// little else holds. With the paper's wave speed an inviscid one takes the second.
    pub face_shares: [f64; 2],

    /// The most that pressure, and density or temperature, may fall in a step, as a part of itself. It also
    /// limits their rise, and the change of velocity as a part of the speed of sound.
    pub step_limit: f64,
    /// The most that a scalar may fall in a step, likewise.
    pub scalar_fall: f64,
    /// After a step of this size the flow is still far from the solution.
    pub large_step: f64,
    /// A shock cannot cross a cell without raising the residual, so a step may raise it by this
    /// factor. Asking for a fall makes the shock crawl.
    pub allowed_rise: f64,
    /// However small the residual was, a shock may still have cells to cross. So a step may always
    /// reach this part of the cold start's.
    pub passage: f64,
    /// Newton is circling a kink if so many steps find no better state, and grows more cautious.
    pub wandering_steps: usize,
    /// Below this part of the cold start's residual the flow has all its features.
    pub tail: f64,

    /// The most that a linear solve gains in single precision. Nothing asks one cycle for more.
    pub precision: f64,
    /// How near to J the preconditioner of inviscid flow keeps at order 2. It leaves out what changes it
    /// by less, such as a limiter that hardly acts or a short step, and is not inverted more closely.
    pub close: f64,
    /// The loosest tolerance of a linear solve: usually, and with a rough preconditioner. Any other is
    /// made in nearly every step, and a rough solve would waste it.
    pub forcing: [f64; 2],
    /// A solve or a step that leaves this part of its residual has done a rough job. A rough
    /// preconditioner is worth no more, and it lets the CFL number grow fast.
    pub rough: f64,
    /// One that leaves more than this is poor. If a linear solve does with all its work, the
    /// preconditioner is at fault; if a large step does, a patch may help.
    pub poor: f64,
    /// The iterations after which GMRES restarts: usually, and on a large grid.
    pub restart: [usize; 2],
    /// The most multigrid cycles in a step. A system that needs more is cheaper to change, by a lower
    /// CFL number, than to solve.
    pub step_work: usize,
    /// A run has stalled once so many times that work has not halved the residual. A linear
    /// tolerance that the user chose is worth as much in each step.
    pub patience: usize,

    /// The part by which ILU's diagonal is raised, which keeps its factors stable where the matrix is
    /// far from diagonally dominant: for faces, and on coarse levels. The second pair is for sources
    /// in 3D, which weaken the diagonal where no fill makes up for that.
    pub shifts: [[f64; 2]; 2],
    /// Groups are constant inside, so they give too small a correction. This factor makes up for it,
    /// and its square for groups of eight cells.
    pub overcorrection: f64,
    /// Blocks in single precision may lose the flow along thin cells above the first ratio of their
    /// fastest rate to that flow's, and always do above the second. Above the first, short cycles of GMRES
    /// may stall too.
    pub stiff: [f64; 2],
    /// The most cells on which a direct solve is affordable, in inviscid and in viscous flow, each in
    /// 2D and in 3D, or half as many in double precision. It then takes about 3 GB.
    pub direct_cells: [[usize; 2]; 2],
    /// On more cells than this, memory counts for more than time.
    pub large_grid: usize,
    /// A grid with fewer cells than this is too cheap to gain from a coarser start, and one with under
    /// twice as many from a patch.
    pub small_grid: usize,

    /// The residual at which a coarser grid has done its job, and the most steps of any solve that
    /// only gives a start.
    pub coarse_goal: (f64, usize),
    /// A patch pays if the cells whose squared residual is above the mean hold this part of the whole,
    /// and if it is no more than the second part of the grid.
    pub patch_parts: [f64; 2],
    /// The most layers of cells round them, which give a shock room to move, and so the most steps.
    pub patch_rings: usize,
    /// A patch is done when its residual has fallen by this factor.
    pub patch_goal: f64,
}

pub(crate) const TUNING: Tuning = Tuning {
    cold_cfl: 5.0,
    warm_cfl: 1e3,
    face_shares: [0.15, 5.0],
    step_limit: 0.5,
    scalar_fall: 0.7,
    large_step: 0.1,
    allowed_rise: 3.0,
    passage: 0.05,
    wandering_steps: 15,
    tail: 1e-4,
    precision: 1e-4,
    close: 0.01,
    forcing: [0.02, 0.2],
    rough: 0.3,
    poor: 0.1,
    restart: [40, 12],
    step_work: 200,
    patience: 10,
    shifts: [[0.03, 0.015], [0.15, 0.1]],
    overcorrection: 1.2,
    stiff: [1e5, 3e9],
    direct_cells: [[250_000, 30_000], [40_000, 4_000]],
    large_grid: 50_000,
    small_grid: 2000,
    coarse_goal: (3e-3, 100),
    patch_parts: [0.8, 0.15],
    patch_rings: 8,
    patch_goal: 0.03,
};
