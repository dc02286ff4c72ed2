//! The names by which a scene's parts refer to each other.

use super::invalid::{InvalidScene, ensure};

macro_rules! id {
    ($name:ident, $what:literal, $list:literal) => {
        #[doc = concat!("Names one ", $what, " of the [`Scene`](super::Scene) that returned it.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub(super) usize);

        impl $name {
            #[doc = concat!("Its place in [`Scene::", $list, "`](super::Scene::", $list, ").")]
            pub fn index(self) -> usize {
                self.0
            }

            pub(super) fn check(self, count: usize) -> Result<(), InvalidScene> {
                ensure!(self.0 < count, "{} {} is out of range: there are {count}", $what, self.0);
                Ok(())
            }
        }
    };
}
id!(ImageId, "image", "images");
id!(MaterialId, "material", "materials");
id!(MeshId, "mesh", "meshes");
id!(NodeId, "node", "nodes");
