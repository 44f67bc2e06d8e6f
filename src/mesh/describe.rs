//! A mesh in words, for the user to check before solving on it.

use rayon::prelude::*;

use super::builder::GRAIN;
use super::origin::{position, rounded, rounded_against};
use super::{CellId, FaceId, Mesh, Shape, UNMARKED, geometry, narrow};

impl Mesh {
    /// A few lines on the cells, their sizes and shapes, and each boundary.
    pub fn describe(&self) -> String {
        let mut counts = [0_usize; Shape::ALL.len()];
        for cell in self.cell_ids() {
            counts[self.cell_shape(cell) as usize] += 1;
        }
        let shapes = Shape::ALL.iter().zip(counts).filter(|kind| kind.1 > 0);
        let shapes: Vec<_> = shapes
            .map(|(shape, count)| match count {
                1 => format!("1 {}", shape.name()),
                _ => format!("{count} {}", shape.plural()),
            })
            .collect();
        let boundaries = self.faces_by_boundary();
        let outer: usize = boundaries.iter().map(Vec::len).sum();
        let cells = self.survey();
        let size = |volume: f64| rounded(volume.powf(1.0 / self.dimension as f64));
        let worst = self.cell_geometry(cells.most_stretched).centroid;
        let (volume, area) = match self.dimension {
            2 => ("area", "length"),
            _ => ("volume", "area"),
        };
        let mut lines = vec![
            format!("dimension     {}", self.dimension),
            format!("cells         {} ({})", self.cell_count(), shapes.join(", ")),
            format!("faces         {} ({outer} on boundaries)", self.face_count()),
            format!("nodes         {}", self.nodes.len()),
            format!("extent        {}", self.extent(self.bounding_box())),
            format!("{volume:<13} {}", rounded(cells.total)),
            format!("cell size     {} to {}", size(cells.least), size(cells.greatest)),
            format!(
                "aspect ratio  at most {:.1}, at {}",
                cells.aspect_ratio,
                position(&worst[..self.dimension])
            ),
            "boundaries".to_owned(),
        ];
        let names = self.boundary_names.iter();
        let width = names.map(|name| name.chars().count()).max().unwrap_or(0);
        // A format's width is limited, and a name's length is not.
        let (width, digits) = (width.min(40), outer.to_string().len());
        for (name, faces) in self.boundary_names.iter().zip(&boundaries) {
            let total = faces.iter().map(|&face| self.face_geometry(face).area());
            lines.push(format!(
                "  {name:<width$}  {:>digits$} {} {area} {}, {}",
                faces.len(),
                if faces.len() == 1 { "face, " } else { "faces," },
                rounded(total.sum()),
                self.extent_of(faces)
            ));
        }
        if self.boundary_names.iter().any(|name| name == UNMARKED) {
            lines.push(format!(
                "note: the faces of {UNMARKED:?} are in no group: add them to one, \
                 or give {UNMARKED:?} a condition in the case"
            ));
        }
        lines.extend(self.notes.iter().map(|note| format!("note: {note}")));
        lines.join("\n") + "\n"
    }

    /// Where some faces are, as in `x 0 to 1, y 0`.
    pub(crate) fn extent_of(&self, faces: &[FaceId]) -> String {
        let points = faces.iter().flat_map(|&face| {
            let nodes = self.face_nodes(face);
            (0..nodes.len()).map(move |place| self.nodes[nodes[place] as usize])
        });
        self.extent(geometry::bounding_box(points))
    }

    fn extent(&self, [low, high]: [[f64; 3]; 2]) -> String {
        let size = (0..3).fold(0.0, |size, axis| (high[axis] - low[axis]).max(size));
        let range = |axis: usize| {
            let name = ["x", "y", "z"][axis];
            let [from, to] = [low, high].map(|end| rounded_against(end[axis], size));
            match from == to {
                true => format!("{name} {from}"),
                false => format!("{name} {from} to {to}"),
            }
        };
        let ranges: Vec<_> = (0..self.dimension).map(range).collect();
        ranges.join(", ")
    }

    fn survey(&self) -> Survey {
        // Fixed batches give the same sum on any number of threads.
        let batch = |first: usize| {
            let cells = first..self.cell_count().min(first + GRAIN);
            let surveys = cells.map(|cell| self.survey_cell(CellId(narrow(cell))));
            surveys.fold(Survey::EMPTY, Survey::join)
        };
        let firsts = (0..self.cell_count()).into_par_iter().step_by(GRAIN);
        let batches: Vec<_> = firsts.map(batch).collect();
        batches.into_iter().fold(Survey::EMPTY, Survey::join)
    }

    /// The aspect ratio is the longest edge over the cell's height above its largest face.
    fn survey_cell(&self, cell: CellId) -> Survey {
        let (shape, nodes) = (self.cell_shape(cell), self.cell_nodes(cell));
        let volume = self.cell_geometry(cell).volume;
        let base = geometry::face_areas(&self.nodes, shape, nodes).fold(0.0, f64::max);
        let point = |place: u8| self.nodes[nodes[usize::from(place)] as usize];
        let mut longest_squared = 0.0_f64;
        for side in shape.sides() {
            let mut from = point(side[side.len() - 1]);
            for to in side.iter().map(|&place| point(place)) {
                let squared = (0..3).map(|axis| (to[axis] - from[axis]).powi(2));
                longest_squared = longest_squared.max(squared.sum());
                from = to;
            }
        }
        let taper = match shape {
            Shape::Triangle => 2.0,
            Shape::Tetrahedron | Shape::Pyramid => 3.0,
            Shape::Quadrilateral | Shape::Hexahedron | Shape::Prism => 1.0,
        };
        Survey {
            total: volume,
            least: volume,
            greatest: volume,
            aspect_ratio: longest_squared.sqrt() * base / (taper * volume),
            most_stretched: cell,
        }
    }
}

/// The volumes of some cells, and the worst of their shapes.
struct Survey {
    total: f64,
    least: f64,
    greatest: f64,
    aspect_ratio: f64,
    most_stretched: CellId,
}

impl Survey {
    const EMPTY: Self = Self {
        total: 0.0,
        least: f64::INFINITY,
        greatest: 0.0,
        aspect_ratio: 0.0,
        most_stretched: CellId(0),
    };

    fn join(self, other: Self) -> Self {
        let worse = match other.aspect_ratio > self.aspect_ratio {
            true => &other,
            false => &self,
        };
        Self {
            total: self.total + other.total,
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            ..*worse
        }
    }
}
