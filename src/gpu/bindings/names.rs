//! What a shader's source calls its descriptors.
//!
//! Compilers name the variable as the source does: `albedo`, or `material.albedo` in a Slang `ParameterBlock`.
//! Only GLSL's blocks have a second name, that of their type. In other languages a type's name is made up, or is that
//! of another variable with the same type.

use std::collections::HashMap;

use spirv::Op;

use super::module::Module;
use crate::graph::ShaderBinding;

/// The structs that Slang makes of a module's loose uniforms, and of an entry point's.
const SLANG_PREFIXES: [&str; 2] = ["globalParams.", "entryPointParams."];

/// The variable's own name, which may be empty, and then those that its element type gives it.
pub fn candidates(module: &Module<'_>, variable: u32, element: u32) -> Vec<String> {
    let name = module.name_of(variable, None);
    let own = SLANG_PREFIXES.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(&name);
    let (mut names, is_anonymous) = (vec![own.to_owned()], own.is_empty());
    if let Some(block) = module.definition(element).filter(|it| it.op == Op::TypeStruct) {
        names.extend((is_anonymous || module.is_glsl).then(|| module.name_of(element, None)));
        // The code of `buffer Lights { Light lights[]; };` only ever says `lights`.
        names.extend((is_anonymous && block.from(1).len() == 1).then(|| module.name_of(element, Some(0))));
    }
    names
}

/// Drops the candidates that are empty or repeated. One that several bindings have stays only as the own name of a
/// variable that the entry point refers to, since each entry point can have its own parameter of that name.
pub fn settle(bindings: &mut [ShaderBinding]) {
    // The one place that has each name, or `None` if there are several.
    let mut places = HashMap::new();
    for binding in &*bindings {
        let place = Some(binding.place());
        for name in &binding.names {
            let first = places.entry(name.clone()).or_insert(place);
            *first = place.filter(|_| *first == place);
        }
    }
    for binding in bindings {
        for (index, name) in std::mem::take(&mut binding.names).into_iter().enumerate() {
            let is_clear = places[&name].is_some() || index == 0 && binding.is_referred_to;
            if is_clear && !name.is_empty() && !binding.names.contains(&name) {
                binding.names.push(name);
            }
        }
    }
}
