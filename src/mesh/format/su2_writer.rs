//! Writes SU2's text format.

use std::collections::HashSet;
use std::io::{BufWriter, Result, Write};

use super::su2::{ANGLE_OFFSETS, LINE};
use crate::mesh::{Mesh, Shape};

/// Besides spaces, what ends a name or starts a comment in SU2's configuration files.
const DELIMITERS: &str = "(){}:,;=%\"";

impl Mesh {
    /// Writes the mesh in SU2's format. Reading that gives the same mesh, to the last bit,
    /// but for `_` in place of the spaces and signs that SU2 does not allow in a boundary's name.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_su2(&self, out: impl Write) -> Result<()> {
        let out = &mut BufWriter::new(out);
        writeln!(out, "NDIME= {}", self.dimension())?;
        for (keyword, angle) in ANGLE_OFFSETS.into_iter().zip(self.angle_offsets) {
            if angle != 0.0 {
                writeln!(out, "{keyword}= {angle:?}")?;
            }
        }
        writeln!(out, "NELEM= {}", self.cell_count())?;
        for cell in self.cell_ids() {
            let shape = self.cell_shape(cell);
            write_element(
                out,
                shape.vtk_type().into(),
                shape.in_file_order(self.cell_nodes(cell)),
            )?;
            writeln!(out, " {}", cell.0)?;
        }
        writeln!(out, "NPOIN= {}", self.nodes().len())?;
        for (index, point) in self.nodes().iter().enumerate() {
            for coordinate in &point[..self.dimension()] {
                // The shortest digits that read back exactly, with an exponent where it helps.
                write!(out, "{coordinate:?} ")?;
            }
            writeln!(out, "{index}")?;
        }
        writeln!(out, "NMARK= {}", self.boundary_names().len())?;
        for (name, faces) in self.su2_names().iter().zip(self.faces_by_boundary()) {
            writeln!(out, "MARKER_TAG= {name}")?;
            writeln!(out, "MARKER_ELEMS= {}", faces.len())?;
            for face in faces {
                let nodes = self.face_nodes(face);
                let code = match nodes.len() {
                    2 => LINE,
                    3 => Shape::Triangle.vtk_type().into(),
                    _ => Shape::Quadrilateral.vtk_type().into(),
                };
                write_element(out, code, nodes.iter().copied())?;
                writeln!(out)?;
            }
        }
        out.flush()
    }

    /// The boundaries' names in forms that SU2 can refer to, and still all different.
    pub(crate) fn su2_names(&self) -> Vec<String> {
        let is_barred = |c: char| c.is_whitespace() || DELIMITERS.contains(c);
        let mut taken: HashSet<_> = self.boundary_names().iter().cloned().collect();
        let fit = |name: &String| {
            let plain = name.replace(is_barred, "_");
            let (mut new, mut count) = (plain.clone(), 1);
            while new != *name && !taken.insert(new.clone()) {
                count += 1;
                new = format!("{plain}_{count}");
            }
            new
        };
        self.boundary_names().iter().map(fit).collect()
    }
}

fn write_element(
    out: &mut impl Write,
    code: u64,
    mut nodes: impl Iterator<Item = u32>,
) -> Result<()> {
    write!(out, "{code}")?;
    nodes.try_for_each(|node| write!(out, " {node}"))
}
