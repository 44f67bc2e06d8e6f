//! The six shapes of cell, and which of a cell's nodes make each of its faces.

/// A cell's shape. Its nodes are in the order of Gmsh, CGNS and VTK 9.7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Triangle,
    Quadrilateral,
    Tetrahedron,
    Hexahedron,
    /// The normal of its base (nodes 0, 1, 2) points into the cell.
    Prism,
    Pyramid,
}

impl Shape {
    pub(crate) const ALL: [Self; 6] = [
        Self::Triangle,
        Self::Quadrilateral,
        Self::Tetrahedron,
        Self::Hexahedron,
        Self::Prism,
        Self::Pyramid,
    ];

    pub(crate) fn dimension(self) -> usize {
        match self {
            Self::Triangle | Self::Quadrilateral => 2,
            _ => 3,
        }
    }

    pub(crate) fn node_count(self) -> usize {
        [3, 4, 4, 8, 6, 5][self as usize]
    }

    /// The number by which VTK and SU2 know this shape.
    pub(crate) fn vtk_type(self) -> u8 {
        [5, 9, 10, 12, 13, 14][self as usize]
    }

    /// A cell's nodes as SU2 and VTK files list them. SU2, meshio and VTK before 9.7 have the
    /// normal of a prism's base point out of the cell.
    pub(crate) fn in_file_order(self, nodes: &[u32]) -> impl ExactSizeIterator<Item = u32> + Clone {
        let places: &[usize] = match self {
            Self::Prism => &[0, 2, 1, 3, 5, 4],
            _ => &[0, 1, 2, 3, 4, 5, 6, 7][..nodes.len()],
        };
        places.iter().map(|&place| nodes[place])
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Triangle => "triangle",
            Self::Quadrilateral => "quadrilateral",
            Self::Tetrahedron => "tetrahedron",
            Self::Hexahedron => "hexahedron",
            Self::Prism => "prism",
            Self::Pyramid => "pyramid",
        }
    }

    pub(crate) fn plural(self) -> String {
        match self.name().strip_suffix("hedron") {
            Some(stem) => format!("{stem}hedra"),
            None => format!("{}s", self.name()),
        }
    }

    /// Each face as places in the cell's list of nodes, ordered so that its normal points out.
    #[rustfmt::skip]
    pub(crate) fn sides(self) -> &'static [&'static [u8]] {
        match self {
            Self::Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
            Self::Hexahedron => &[
                &[0, 3, 2, 1], &[4, 5, 6, 7],
                &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7],
            ],
            Self::Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        }
    }

    /// Renumbers a cell's nodes to give it the other orientation.
    pub(super) fn flip(self, nodes: &mut [u32]) {
        let swaps: &[(usize, usize)] = match self {
            Self::Triangle | Self::Tetrahedron => &[(1, 2)],
            Self::Quadrilateral | Self::Pyramid => &[(1, 3)],
            Self::Hexahedron => &[(1, 3), (5, 7)],
            Self::Prism => &[(1, 2), (4, 5)],
        };
        for &(a, b) in swaps {
            nodes.swap(a, b);
        }
    }
}

/// The two, three or four nodes of a face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FaceNodes {
    nodes: [u32; 4],
    count: u8,
}

impl FaceNodes {
    /// Takes the first four of `nodes`.
    #[inline]
    pub(super) fn new(nodes: impl IntoIterator<Item = u32>) -> Self {
        let mut face = Self { nodes: [0; 4], count: 0 };
        for (slot, node) in face.nodes.iter_mut().zip(nodes) {
            *slot = node;
            face.count += 1;
        }
        face
    }

    /// One of `Shape::sides` of the cell with `nodes`.
    #[inline]
    pub(super) fn of_side(nodes: &[u32], side: &[u8]) -> Self {
        Self::new(side.iter().map(|&place| nodes[usize::from(place)]))
    }
}

impl std::ops::Deref for FaceNodes {
    type Target = [u32];

    #[inline]
    fn deref(&self) -> &[u32] {
        &self.nodes[..usize::from(self.count)]
    }
}
