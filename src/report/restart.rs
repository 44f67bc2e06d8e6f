//! The restart file: a flow state with a version, a checksum and the fingerprint of its mesh.
//!
//! All numbers are little-endian. `docs/outputs.md` gives the layout.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use crc32fast::Hasher;

use super::files::{SOLUTION, vtu_reader};
use crate::mesh::{Mesh, Neighbour};
use crate::post::solution::{Clock, FlowState, TimeStep};
use crate::{Error, Result};

/// The file's name in an output folder.
pub(crate) const FILE_NAME: &str = "restart.fcfv";

const MAGIC: &[u8; 8] = b"FCFVRST\n";
/// Version 2 adds scalars, and version 3 a clock. A state is written in the first that holds it, so
/// that as many releases read it as can.
const VERSION: u32 = 3;
/// The numbers in a row of a clock.
const ROW: usize = 5;
/// A scalar's name is padded with zeros to this length.
const NAME_BYTES: usize = 64;
const HEADER_BYTES: u64 = 64;
const CHECKSUM_BYTES: u64 = 4;
/// Numbers are converted and summed this many at a time.
const CHUNK: usize = 4096;

/// What tells one mesh from another. Boundary names and conditions are no part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fingerprint {
    dimension: u32,
    cells: u64,
    faces: u64,
    /// Of the cells' corners, in order.
    geometry: u32,
    /// Of the cells beside each face, in order.
    topology: u32,
}

impl Fingerprint {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        // Single precision lets a mesh pass through a text file, and adding zero makes −0 into 0.
        let corners = mesh
            .cell_ids()
            .flat_map(|cell| mesh.cell_nodes(cell))
            .flat_map(|&node| mesh.nodes()[node as usize].map(|x| (x as f32 + 0.0).to_bits()));
        let sides = mesh.face_ids().flat_map(|face| {
            let face = mesh.face(face);
            match face.right {
                Neighbour::Cell(right) => [face.left.0, right.0],
                Neighbour::Boundary(_) => [face.left.0, u32::MAX],
            }
        });
        Self {
            dimension: mesh.dimension() as u32,
            cells: mesh.cell_count() as u64,
            faces: mesh.face_count() as u64,
            geometry: checksum(corners),
            topology: checksum(sides),
        }
    }

    fn difference(&self, case: &Self) -> Option<String> {
        let size =
            |of: &Self| format!("{} cells and {} faces in {}D", of.cells, of.faces, of.dimension);
        if size(self) != size(case) {
            Some(format!("it has {}, and the case's has {}", size(self), size(case)))
        } else {
            (self != case)
                .then(|| "it has as many cells, but they lie or are numbered otherwise".into())
        }
    }
}

fn checksum(words: impl Iterator<Item = u32>) -> u32 {
    let (mut hasher, mut bytes) = (Hasher::new(), Vec::with_capacity(4 * CHUNK));
    words.for_each(|word| {
        bytes.extend_from_slice(&word.to_le_bytes());
        if bytes.len() == 4 * CHUNK {
            hasher.update(&bytes);
            bytes.clear();
        }
    });
    hasher.update(&bytes);
    hasher.finalize()
}

/// Writes `state`, which belongs to the mesh with this fingerprint.
pub(crate) fn write(out: &mut impl Write, mesh: &Fingerprint, state: &FlowState) -> io::Result<()> {
    let mut hasher = Hasher::new();
    let mut put = |bytes: &[u8]| {
        hasher.update(bytes);
        out.write_all(bytes)
    };
    put(MAGIC)?;
    let version =
        if state.clock.is_some() { VERSION } else { 1 + u32::from(!state.scalars.is_empty()) };
    put(&version.to_le_bytes())?;
    put(&mesh.dimension.to_le_bytes())?;
    put(&mesh.cells.to_le_bytes())?;
    put(&mesh.faces.to_le_bytes())?;
    put(&mesh.geometry.to_le_bytes())?;
    put(&mesh.topology.to_le_bytes())?;
    let (stream, mut clock) = ([state.mach, state.alpha, state.gamma], Vec::new());
    if let Some(Clock { time, step, cells, rows }) = &state.clock {
        put(&(cells.len() as u64).to_le_bytes())?;
        put(&(rows.len() as u64).to_le_bytes())?;
        let rows =
            rows.iter().flat_map(|row| [row.time, row.cl, row.cd, row.cm, row.newton_steps as f64]);
        clock.extend([*time, *step].into_iter().chain(cells.iter().copied()).chain(rows));
    }
    let gas = [&clock[..], &stream, &state.cells, &state.traces].map(|numbers| (None, numbers));
    let scalars = state.scalars.iter().map(|(name, values)| (Some(name), &values[..]));
    let mut bytes = Vec::new();
    for (name, numbers) in gas.into_iter().chain(scalars) {
        name.map_or(Ok(()), |name| put(format!("{name:\0<NAME_BYTES$}").as_bytes()))?;
        for chunk in numbers.chunks(CHUNK) {
            bytes.clear();
            bytes.extend(chunk.iter().flat_map(|number| number.to_le_bytes()));
            put(&bytes)?;
        }
    }
    out.write_all(&hasher.finalize().to_le_bytes())
}

/// A state to start from.
pub(crate) enum Start {
    Own(FlowState),
    /// With the mesh that it belongs to.
    Foreign(FlowState, Box<Mesh>),
}

/// Reads the state in `path`, an output folder or a restart file, and checks that it is whole. If it does
/// not belong to `mesh`, its own mesh is that of the `solution.vtu` beside it.
pub(crate) fn load(path: &Path, mesh: &Mesh) -> Result<Start> {
    let path = if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() };
    let opened = File::open(&path).and_then(|file| Ok((file.metadata()?.len(), file)));
    let (length, file) = opened.map_err(|cause| {
        Error::new(format!("cannot read the restart file: {cause}"))
            .in_file(&path)
            .help("--restart takes the output folder of an earlier run")
    })?;
    let refuse = |error: Error| {
        error.in_file(&path).help("run without --restart to start from the free stream")
    };
    let (saved, state) = read(BufReader::new(file), length).map_err(refuse)?;
    let Some(difference) = saved.difference(&Fingerprint::of(mesh)) else {
        return Ok(Start::Own(state));
    };
    let message = format!("the restart file is for a different mesh: {difference}");
    if state.dimension != mesh.dimension() {
        return Err(refuse(Error::new(message)));
    }
    match vtu_reader::read_field(&path.with_file_name(SOLUTION), state.gamma) {
        Ok((own, ..)) if (Fingerprint { topology: saved.topology, ..Fingerprint::of(&own) }) == saved => Ok(Start::Foreign(state, Box::new(own))),
        _ => Err(Error::new(message).in_file(&path).help(format!(
            "it can be interpolated only if the {SOLUTION} of its run lies beside it; or run without --restart"
        ))),
    }
}

fn read(input: impl Read, length: u64) -> Result<(Fingerprint, FlowState)> {
    let mut input = Input { input, hasher: Hasher::new() };
    if input.bytes()? != *MAGIC {
        return Err(Error::new("this is not a restart file of fcfv, or it is damaged"));
    }
    let version = u32::from_le_bytes(input.bytes()?);
    if !(1..=VERSION).contains(&version) {
        return Err(Error::new(format!(
            "the restart file has format version {version}, and this fcfv reads up to version {VERSION}"
        ))
        .help("it is damaged, or needs a newer fcfv"));
    }
    let saved = Fingerprint {
        dimension: u32::from_le_bytes(input.bytes()?),
        cells: u64::from_le_bytes(input.bytes()?),
        faces: u64::from_le_bytes(input.bytes()?),
        geometry: u32::from_le_bytes(input.bytes()?),
        topology: u32::from_le_bytes(input.bytes()?),
    };
    let width = u128::from(saved.dimension) + 2;
    let (cells, traces) = (width * u128::from(saved.cells), width * u128::from(saved.faces));
    let mut count = || input.bytes().map(|bytes| u128::from(u64::from_le_bytes(bytes)));
    let counts = (version == VERSION).then(|| Ok::<_, Error>([count()?, count()?])).transpose()?;
    let clock = counts.map_or(0, |[levels, rows]| 4 + levels + ROW as u128 * rows);
    let gas = 8 * (clock + cells + traces) + u128::from(HEADER_BYTES + CHECKSUM_BYTES);
    let values = (cells + traces) / width;
    let (rest, each) = (u128::from(length).checked_sub(gas), NAME_BYTES as u128 + 8 * values);
    let Some(rest) = rest
        .filter(|rest| rest % each == 0 && (version == VERSION || (*rest == 0) == (version == 1)))
    else {
        return Err(damaged("its length is not what its header says"));
    };
    let state = FlowState {
        clock: counts.map(|counts| input.clock(counts.map(|count| count as usize))).transpose()?,
        dimension: saved.dimension as usize,
        mach: f64::from_le_bytes(input.bytes()?),
        alpha: f64::from_le_bytes(input.bytes()?),
        gamma: f64::from_le_bytes(input.bytes()?),
        cells: input.numbers(cells as usize)?,
        traces: input.numbers(traces as usize)?,
        scalars: (0..rest / each)
            .map(|_| {
                let name = String::from_utf8_lossy(&input.bytes::<NAME_BYTES>()?).replace('\0', "");
                Ok((name, input.numbers(values as usize)?))
            })
            .collect::<Result<_>>()?,
    };
    if input.hasher.clone().finalize() != u32::from_le_bytes(input.bytes()?) {
        return Err(damaged("its checksum does not match"));
    }
    let scalars = state.scalars.iter().flat_map(|scalar| &scalar.1);
    if !state.cells.iter().chain(&state.traces).chain(scalars).all(|number| number.is_finite()) {
        return Err(Error::new("the restart file holds values that are not finite"));
    }
    Ok((saved, state))
}

fn damaged(sign: &str) -> Error {
    Error::new(format!("the restart file is damaged: {sign}"))
}

/// A reader that sums what passes through it.
struct Input<R> {
    input: R,
    hasher: Hasher,
}

impl<R: Read> Input<R> {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        self.input.read_exact(bytes).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => damaged("it ends early"),
            _ => Error::new(format!("cannot read the restart file: {cause}")),
        })?;
        self.hasher.update(bytes);
        Ok(())
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    fn clock(&mut self, [cells, rows]: [usize; 2]) -> Result<Clock> {
        let (time, step) = (f64::from_le_bytes(self.bytes()?), f64::from_le_bytes(self.bytes()?));
        let row = |&[time, cl, cd, cm, steps]: &[f64; ROW]| TimeStep {
            time,
            cl,
            cd,
            cm,
            newton_steps: steps as usize,
        };
        Ok(Clock {
            time,
            step,
            cells: self.numbers(cells)?,
            rows: self.numbers(ROW * rows)?.as_chunks().0.iter().map(row).collect(),
        })
    }

    fn numbers(&mut self, count: usize) -> Result<Vec<f64>> {
        let mut numbers = vec![0.0_f64; count];
        self.fill(bytemuck::cast_slice_mut(&mut numbers))?;
        numbers.iter_mut().for_each(|x| *x = f64::from_le_bytes(x.to_ne_bytes()));
        Ok(numbers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::Shape;
    use crate::report::samples;

    fn file_of(mesh: &Mesh) -> Vec<u8> {
        let mut bytes = Vec::new();
        write(&mut bytes, &Fingerprint::of(mesh), &samples::solution(mesh).state).unwrap();
        bytes
    }

    fn read_for(mesh: &Mesh, bytes: &[u8]) -> Result<FlowState> {
        let (saved, state) = read(bytes, bytes.len() as u64)?;
        saved
            .difference(&Fingerprint::of(mesh))
            .map_or(Ok(state), |difference| Err(Error::new(difference)))
    }

    #[test]
    fn a_state_comes_back_to_the_last_bit() {
        for mesh in Shape::ALL.map(|shape| samples::block(shape, 6)) {
            assert_eq!(read_for(&mesh, &file_of(&mesh)).unwrap(), samples::solution(&mesh).state);
        }
    }

    #[test]
    fn scalars_and_a_clock_come_back_and_are_covered_by_the_checks() {
        let mesh = samples::block(Shape::Triangle, 1);
        let scalar = |name: &str| (name.to_owned(), vec![name.len() as f64; 2 + 5]);
        let scalars = vec![scalar("dye"), scalar(&"x".repeat(NAME_BYTES))];
        let rows = vec![TimeStep { time: 0.5, cl: 1.0, cd: 2.0, cm: 3.0, newton_steps: 4 }];
        for clock in [None, Some(Clock { time: 0.5, step: 0.25, cells: vec![1.5; 24], rows })] {
            let (state, mut bytes) = (
                FlowState { scalars: scalars.clone(), clock, ..samples::solution(&mesh).state },
                Vec::new(),
            );
            write(&mut bytes, &Fingerprint::of(&mesh), &state).unwrap();
            assert_eq!(read_for(&mesh, &bytes).unwrap(), state);
            assert!((0..bytes.len()).all(|length| read_for(&mesh, &bytes[..length]).is_err()));
        }
    }

    #[test]
    fn a_file_of_format_version_1_still_loads() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/restart-v1.fcfv");
        let Ok(Start::Own(state)) = load(&folder, &samples::block(Shape::Quadrilateral, 2)) else {
            panic!("it is refused")
        };
        assert_eq!((state.mach, state.alpha, state.gamma), (0.5, 1.25, 1.4));
        assert_eq!((state.cells[0], state.traces[47]), (9.25, 47.0));
    }

    #[test]
    fn any_changed_byte_or_length_is_called_damage() {
        let mesh = samples::block(Shape::Triangle, 1);
        let whole = file_of(&mesh);
        let mut files = vec![[&whole[..], &[0]].concat()];
        for index in 0..whole.len() {
            let mut changed = whole.clone();
            changed[index] ^= 1 << (index % 8);
            files.extend([changed, whole[..index].to_vec()]);
        }
        for file in files {
            assert!(read_for(&mesh, &file).unwrap_err().to_string().contains("damaged"));
        }
    }

    #[test]
    fn another_mesh_is_detected_even_with_the_same_counts() {
        let triangle = |apex: f64| {
            let mut builder = crate::mesh::MeshBuilder::new(2);
            let nodes =
                [[0.0; 3], [1.0, 0.0, 0.0], [apex, 1.0, 0.0]].map(|node| builder.add_node(node));
            builder.add_cell(Shape::Triangle, &nodes);
            builder.build().unwrap()
        };
        let refusal =
            |mesh: &Mesh| read_for(mesh, &file_of(&triangle(0.5))).unwrap_err().to_string();
        assert!(refusal(&triangle(0.501)).contains("as many cells"));
        assert!(refusal(&samples::ring(8)).contains("the case's has 16 cells"));
    }
}
