//! The program as one of several processes. The first prints and writes, and all end alike.

use super::{Status, console};
use crate::machine::ranks::{Ranks, launched_as};
use crate::{Error, Mesh, Result, Warning};

/// Joins the job that a launcher has started, if there is one.
pub(super) fn join() -> Ranks {
    let Some(rank) = launched_as() else { return Ranks::ALONE };
    #[cfg(feature = "mpi")]
    if let Some(ranks) = crate::machine::mpi::join() {
        if !ranks.is_first() {
            console::mute();
        }
        return ranks;
    }
    if rank == 0 {
        console::note(Warning::new(
            "this fcfv cannot use MPI, so each of the processes does all of the work alone",
            "build it with `cargo install --path . --features mpi`, on an MPI that allows threads",
        ));
    }
    Ranks::ALONE
}

pub(super) fn leave(ranks: Ranks, own: Status) -> Status {
    let worst = ranks.most(f64::from(own as u8));
    ranks.0.inspect(|post| post.leave());
    let all = [Status::Failed, Status::BadInput, Status::Interrupted];
    all.into_iter().find(|&status| f64::from(status as u8) == worst).unwrap_or(own)
}

/// Makes every rank fail if any has, so that none is left waiting.
pub(super) fn agree<T>(ranks: Ranks, own: Result<T>) -> Result<T> {
    let text = own.as_ref().err().map_or(String::new(), Error::to_string);
    let texts = ranks.gather(text.bytes().map(f64::from).collect());
    let own = own?;
    let Some((rank, text)) = texts.iter().enumerate().find(|(_, text)| !text.is_empty()) else {
        return Ok(own);
    };
    let text = Vec::from_iter(text.iter().map(|&byte| byte as u8));
    Err(Error::new(format!(
        "rank {rank} cannot go on, though the first can\n{}",
        String::from_utf8_lossy(&text)
    )))
}

/// Each rank has read or made the mesh for itself.
pub(super) fn compare(ranks: Ranks, mesh: &Mesh) -> Result<()> {
    if ranks.is_alone() {
        return Ok(());
    }
    let sum = f64::from(crc32fast::hash(bytemuck::cast_slice(mesh.nodes())));
    match ranks.gather(vec![sum, mesh.cell_count() as f64]).windows(2).all(|pair| pair[0] == pair[1]) {
        true => Ok(()),
        false => Err(Error::new("the ranks have different meshes")
            .help("save the mesh with `fcfv mesh CASE --out FILE` where all can read it, and use that file")),
    }
}
