//! What a pass wants pipelines for.

use std::sync::Arc;

use crate::gpu::{Program, SetLayout, TextureTable, free_sets};
use crate::graph::{PassShaders, ShaderInterface};

#[derive(Default)]
pub struct Programs {
    pub all: Vec<Program>,
    /// The caller's layouts, each with its set number.
    pub own_sets: Vec<(u32, SetLayout)>,
    /// In the order of their bindings' details.
    pub tables: Vec<TextureTable>,
    /// How many bytes the first program is given as push constants, if that is known before recording.
    pub pushed: Option<u32>,
    /// What compiling has read of their shaders.
    pub shaders: Vec<Arc<ShaderInterface>>,
}

impl Programs {
    pub fn read_shaders(&mut self) -> PassShaders {
        let mut shaders = PassShaders { first_set: self.first_set(), ..PassShaders::default() };
        for (shader, stage) in self.all.iter().flat_map(Program::stages) {
            match shader.interface(stage) {
                Ok(interface) => shaders.all.push(interface),
                Err(error) => _ = shaders.flaw.get_or_insert(error.to_string()),
            }
        }
        let listed = self.all.iter().map(|program| program.listed_sets().len()).max().unwrap_or(0);
        let own = self.own_sets.iter().map(|(number, _)| *number);
        shaders.callers_sets = own.chain(free_sets(&self.own_sets).skip(1).take(listed)).collect();
        self.shaders.clone_from(&shaders.all);
        shaders
    }

    /// The set of the bindings that go by position.
    pub fn first_set(&self) -> u32 {
        free_sets(&self.own_sets).next().unwrap_or(0)
    }

    pub fn table_ids(&self) -> impl Iterator<Item = u64> {
        self.tables.iter().map(TextureTable::id)
    }
}
