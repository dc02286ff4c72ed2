//! What a shader's source calls its descriptors.
//!
//! Compilers name the variable as the source does: `albedo`, or `material.albedo` in a Slang `ParameterBlock`.
//! Only GLSL's blocks have a second name, that of their type. In other languages a type's name is made up, or is that
//! of another variable with the same type.

use std::collections::HashMap;

use spirv::Op;

use super::module::Module;
use crate::graph::ShaderBinding;

/// The variable's own name, which may be empty, and then those that its element type gives it.
pub fn candidates(module: &Module<'_>, variable: u32, element: u32) -> Vec<String> {
    let mut names = vec![module.name_of(variable, None)];
    let is_anonymous = names[0].is_empty();
    if let Some(block) = module.definition(element).filter(|it| it.op == Op::TypeStruct) {
        names.extend((is_anonymous || module.is_glsl).then(|| module.name_of(element, None)));
        // The code of `buffer Lights { Light lights[]; };` only ever says `lights`.
        names.extend((is_anonymous && block.from(1).len() == 1).then(|| module.name_of(element, Some(0))));
    }
    names
}

/// Drops the candidates that are empty or repeated, and those from a type that another binding has too.
pub fn settle(bindings: &mut [ShaderBinding]) {
    // The one place that has each name, or `None` if there are several.
    let mut places = HashMap::new();
    for binding in &*bindings {
        let place = Some((binding.set, binding.binding));
        for name in &binding.names {
            let first = places.entry(name.clone()).or_insert(place);
            *first = place.filter(|_| *first == place);
        }
    }
    for binding in bindings {
        for (index, name) in std::mem::take(&mut binding.names).into_iter().enumerate() {
            if !name.is_empty() && !binding.names.contains(&name) && (index == 0 || places[&name].is_some()) {
                binding.names.push(name);
            }
        }
    }
}
