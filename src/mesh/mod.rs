//! Cells, faces and their geometry; readers and generators. Knows nothing of flow.

/// A face's place in its mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FaceId(pub u32);
