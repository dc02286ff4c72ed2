//! Gives each binding of a pass its set and number. Until then, bindings are numbered in the order of their calls.

use std::collections::{BTreeSet, HashMap};

use ash::vk::DescriptorType as Kind;

use crate::graph::pass::{Declared, Place};
use crate::graph::{Binding, BindingDetail, Holds, PassShaders, PlannedPass, Use, places_named, variables_at};

/// An error is a reason, to follow the name of the pass.
pub fn place(Declared { planned, places: wishes, .. }: &mut Declared, shaders: &PassShaders) -> Result<(), String> {
    if wishes.is_empty() && planned.bindings.is_empty() && shaders.first_set == 0 {
        return Ok(());
    }
    let count = bindings(planned).map(|binding| binding.number + 1).max().unwrap_or(0);
    let (mut places, mut by_position, mut wishes) = (Vec::new(), 0.., wishes.iter().peekable());
    for number in 0..count {
        let Some((_, wish)) = wishes.next_if(|(wished, _)| *wished == number) else {
            places.extend(by_position.next().map(|nth| (shaders.first_set, nth)));
            continue;
        };
        let (place, name) = match wish {
            Place::Named(name) => (look_up(name, shaders)?, Some(name)),
            &Place::At(set, number) => ((set, number), None),
        };
        if shaders.callers_sets.contains(&place.0) {
            return Err(format!("binds {}, but its commands bind that set themselves", in_words(place, name)));
        }
        if planned.bindings.iter().all(|detail| detail.binding.number != number) {
            let binding = Binding { number, element: 0, set: 0 };
            planned.bindings.push(BindingDetail { binding, name: None, holds: Holds::Resources });
        }
        let details = planned.bindings.iter_mut().filter(|detail| detail.binding.number == number);
        details.for_each(|detail| detail.name = name.cloned());
        places.push(place);
    }

    let mut taken = HashMap::new();
    for (number, &place) in (0..).zip(&places) {
        let Some(other) = taken.insert(place, number) else { continue };
        if !combine(planned, other, number) && !combine(planned, number, other) {
            let name = |number| planned.bindings.iter().find(|it| it.binding.number == number)?.name.as_ref();
            let is_table = |it: &BindingDetail| {
                places[it.binding.number as usize] == place && matches!(it.holds, Holds::Table { .. })
            };
            let advice = if planned.bindings.iter().any(is_table) {
                "; a table's textures bring their own samplers"
            } else {
                ""
            };
            return Err(format!("has two bindings at {}{advice}", in_words(place, name(number).or(name(other)))));
        }
    }
    bindings(planned).for_each(|binding| (binding.set, binding.number) = places[binding.number as usize]);
    fit_tables(planned, shaders)
}

fn bindings(pass: &mut PlannedPass) -> impl Iterator<Item = &mut Binding> {
    let of_accesses = pass.accesses.iter_mut().filter_map(|access| access.binding.as_mut());
    of_accesses.chain(pass.bindings.iter_mut().map(|detail| &mut detail.binding))
}

fn look_up(name: &str, shaders: &PassShaders) -> Result<(u32, u32), String> {
    let places = places_named(&shaders.all, name);
    let variables = shaders.all.iter().flat_map(|shader| &shader.bindings);
    let problem = match (&places[..], &shaders.flaw) {
        (_, Some(flaw)) => flaw.clone(),
        (&[place], _) => return Ok(place),
        ([], _) if shaders.all.is_empty() => "it has no shader to find that in".into(),
        ([], _) => {
            let known: BTreeSet<_> =
                variables.clone().filter_map(|it| Some(format!("`{}`", it.names.first()?))).collect();
            match Vec::from_iter(known).join(", ") {
                _ if variables.count() == 0 => "its shaders have no bindings".into(),
                known if known.is_empty() => "the names were stripped from its shaders; bind with `at`".into(),
                known => format!("its shaders have only {known}"),
            }
        }
        _ => {
            let places: Vec<_> = places.iter().map(|&place| in_words(place, None)).collect();
            format!("its shaders have that name at {}; bind with `at`", places.join(" and at "))
        }
    };
    Err(format!("binds `{name}`, but {problem}"))
}

fn in_words((set, number): (u32, u32), name: Option<&String>) -> String {
    format!("binding {number} of set {set}{}", name.map_or(String::new(), |name| format!(" (`{name}`)")))
}

/// Makes one binding of textures and one of samplers into combined ones, element by element, if that is what they are.
/// HLSL's registers `t0` and `s0` end up in one place unless the compiler is told to shift them.
fn combine(pass: &mut PlannedPass, textures: u32, samplers: u32) -> bool {
    let holds = |number| pass.bindings.iter().filter(move |it| it.binding.number == number).map(|it| &it.holds);
    let found = Vec::from_iter(
        holds(samplers).filter_map(|it| if let Holds::Sampler(sampler) = it { Some(*sampler) } else { None }),
    );
    if found.is_empty() || holds(textures).any(|holds| *holds != Holds::Resources) {
        return false;
    }
    for access in &mut pass.accesses {
        let Some(Binding { element, .. }) = access.binding.filter(|it| it.number == textures) else { continue };
        if access.descriptor() != Some(Kind::SAMPLED_IMAGE) {
            return false;
        }
        access.usage = Use::Sampled(*found.get(element as usize).unwrap_or(&found[0]));
    }
    pass.bindings.retain(|detail| detail.binding.number != samplers);
    true
}

/// A table holds samplers only if the shaders want them there: devices allow far fewer samplers than images.
fn fit_tables(PlannedPass { bindings, accesses, .. }: &mut PlannedPass, shaders: &PassShaders) -> Result<(), String> {
    for BindingDetail { binding, holds, .. } in bindings {
        let Holds::Table { name, has_samplers, .. } = holds else { continue };
        *has_samplers =
            variables_at(&shaders.all, binding.place()).any(|(_, variable)| variable.kind != Kind::SAMPLED_IMAGE);
        let mut indices = BTreeSet::new();
        for access in accesses.iter() {
            let Some(Binding { element, .. }) = access.binding.filter(|it| it.place() == binding.place()) else {
                continue;
            };
            if !indices.insert(element) {
                return Err(format!("gives index {element} of the table '{name}' to two images"));
            } else if *has_samplers && access.usage == Use::Texture {
                let advice = "its shaders take a sampler with each image; use `sample`";
                return Err(format!("has a `texture` at index {element} of the table '{name}', but {advice}"));
            }
        }
    }
    Ok(())
}
