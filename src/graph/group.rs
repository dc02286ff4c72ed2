//! Groups, which give a prefix to the names of all that a function adds.

use super::Graph;

impl<B> Graph<B> {
    /// Names the passes, resources, switches and preparations that `declare` adds `name/their own name`.
    /// Calls can be nested. Errors, debug labels and the plan show those names, and a rebuild goes by them,
    /// so two cameras can use the same effect and each keeps its own histories.
    ///
    /// A name that is made from another of the same group has the prefix once: in the group `left`,
    /// a pass called `clear left/glow` is named `left/clear glow`.
    pub fn group<T>(&mut self, name: impl Into<String>, declare: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.full_name(name.into()) + "/";
        let outer = std::mem::replace(&mut self.prefix, inner);
        let result = declare(self);
        self.prefix = outer;
        result
    }

    /// The name of something that is being added.
    pub(super) fn full_name(&self, mut name: String) -> String {
        let prefix = &self.prefix;
        if prefix.is_empty() {
            return name;
        }
        let starts_a_word = |&at: &usize| at == 0 || name[..at].ends_with(' ');
        if let Some(at) = name.match_indices(prefix).map(|(at, _)| at).find(starts_a_word) {
            name.replace_range(at..at + prefix.len(), "");
        }
        name.insert_str(0, prefix);
        name
    }
}
