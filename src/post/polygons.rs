//! Lists of polygons, and rectangles that bound points.

/// Polygons as indices of their corners. Two corners make an edge of a 2D wall.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polygons {
    corners: Vec<u32>,
    ends: Vec<usize>,
}

impl Polygons {
    pub(crate) fn push(&mut self, corners: impl IntoIterator<Item = u32>) {
        self.corners.extend(corners);
        self.ends.push(self.corners.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, index: usize) -> &[u32] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.corners[start..self.ends[index]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Each polygon as a fan from its first corner.
    pub(crate) fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        self.iter().flat_map(|corners| {
            corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]].map(|i| i as usize))
        })
    }

    /// The sides of one polygon.
    pub(crate) fn sides(corners: &[u32]) -> impl Iterator<Item = [usize; 2]> {
        let next = corners.iter().cycle().skip(1);
        corners.iter().zip(next).map(|(&a, &b)| [a as usize, b as usize])
    }
}

/// A rectangle along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: [f64; 2],
    pub max: [f64; 2],
}

impl Bounds {
    /// Of the finite points, if there are any.
    pub(crate) fn of(points: impl IntoIterator<Item = [f64; 2]>) -> Option<Self> {
        let points = points.into_iter().filter(|[x, y]| x.is_finite() && y.is_finite());
        points.map(|point| Self { min: point, max: point }).reduce(|a, b| Self {
            min: [0, 1].map(|k| a.min[k].min(b.min[k])),
            max: [0, 1].map(|k| a.max[k].max(b.max[k])),
        })
    }

    pub(crate) fn size(&self) -> [f64; 2] {
        [0, 1].map(|k| self.max[k] - self.min[k])
    }

    pub(crate) fn centre(&self) -> [f64; 2] {
        [0, 1].map(|k| 0.5 * (self.max[k] + self.min[k]))
    }

    pub(crate) fn contains(&self, point: [f64; 2]) -> bool {
        (0..2).all(|k| (self.min[k]..=self.max[k]).contains(&point[k]))
    }

    pub(crate) fn grown(&self, margins: [f64; 2]) -> Self {
        Self {
            min: [0, 1].map(|k| self.min[k] - margins[k]),
            max: [0, 1].map(|k| self.max[k] + margins[k]),
        }
    }

    /// The common part, if it has an area.
    pub(crate) fn intersection(&self, other: &Self) -> Option<Self> {
        let min = [0, 1].map(|k| self.min[k].max(other.min[k]));
        let max = [0, 1].map(|k| self.max[k].min(other.max[k]));
        (min[0] < max[0] && min[1] < max[1]).then_some(Self { min, max })
    }
}
