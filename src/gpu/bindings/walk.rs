//! Follows the instructions that read and write back to the variables behind their pointers and handles.
//!
//! A walk of the call tree notes what is done with each id, and which ids each one is made from. What was done then
//! flows back along those links. An id's uses can rise only a few times, so the work is linear in the code.

use std::collections::{HashMap, HashSet};

use spirv::{Op, StorageClass};

use super::flow;
use super::module::{EntryPoint, Instruction, Module};
use super::operands::{Role, roles};
use super::values::Values;
use crate::graph::Reach::{self, Always, Never, Sometimes};
use crate::graph::ShaderUses;

/// Whether an id is accessed, read, written and sampled with a comparison. Then whether there is code that writes it,
/// even if that cannot run.
#[derive(Clone, Copy, Default, PartialEq)]
struct Effects([Reach; 4], bool);

impl Effects {
    fn of(role: Role) -> Self {
        let reaches = match role {
            Role::Source | Role::Choice | Role::Named => [Never; 4],
            Role::Queried => [Always, Never, Never, Never],
            Role::Read => [Always, Always, Never, Never],
            Role::Compared => [Always, Always, Never, Always],
            Role::Written => [Always, Never, Always, Never],
            Role::Updated => [Always, Always, Always, Never],
            Role::Unclear => [Sometimes, Sometimes, Never, Never],
        };
        Self(reaches, matches!(role, Role::Written | Role::Updated))
    }

    /// Adds `other`, at most as surely as `limit`. Says whether that was news.
    fn add(&mut self, other: Self, limit: Reach) -> bool {
        let sum = Self(std::array::from_fn(|index| self.0[index].max(other.0[index].min(limit))), self.1 || other.1);
        std::mem::replace(self, sum) != sum
    }

    fn uses(self) -> ShaderUses {
        let [accessed, read, written, _] = self.0;
        ShaderUses { accessed, read, written, has_write: self.1 }
    }
}

/// What an entry point and its callees do.
pub struct Walk<'m> {
    module: &'m Module<'m>,
    /// The types whose values can stand for a descriptor.
    handle_types: HashSet<u32>,
    effects: HashMap<u32, Effects>,
    /// The ids that each id may stand for, and how surely. A function stands for what it returns.
    sources: HashMap<u32, Vec<(u32, Reach)>>,
    /// The instructions that name each global variable, even in code that cannot run.
    mentions: HashMap<u32, Vec<Instruction<'m>>>,
    addresses: Effects,
}

impl<'m> Walk<'m> {
    /// Also adds the values of the functions that it visits.
    pub fn new(module: &'m Module<'m>, entry_point: &EntryPoint<'_>, values: &mut Values<'_>) -> Self {
        let mut walk = Self {
            module,
            handle_types: handle_types(module),
            effects: HashMap::new(),
            sources: HashMap::new(),
            mentions: module.variables().map(|variable| (variable.id, Vec::new())).collect(),
            addresses: Effects::default(),
        };
        for variable in module.variables() {
            variable.initializer.into_iter().for_each(|source| walk.link(variable.id, source, Sometimes));
        }
        let (mut pending, mut visited) = (vec![(entry_point.function, Always)], HashMap::new());
        while let Some((id, called)) = pending.pop() {
            let Some(function) = module.functions.get(&id).filter(|_| visited.get(&id) < Some(&called)) else {
                continue;
            };
            if visited.insert(id, called).is_none() {
                values.add(function);
            }
            for (block, reach) in function.blocks.iter().zip(flow::reach(module, function, values)) {
                let reach = reach.min(called);
                for &instruction in &block.instructions {
                    walk.visit(id, instruction, reach);
                    pending
                        .extend(instruction.operand(2).filter(|_| instruction.op == Op::FunctionCall).zip(Some(reach)));
                }
            }
        }
        walk.flow_back();
        if let Some(listed) = entry_point.variables {
            let listed: HashSet<_> = listed.iter().collect();
            for (variable, _) in walk.mentions.extract_if(|variable, _| !listed.contains(variable)) {
                walk.effects.remove(&variable);
            }
        }
        walk
    }

    pub fn uses(&self, id: u32) -> ShaderUses {
        self.effects.get(&id).copied().unwrap_or_default().uses()
    }

    pub fn is_compared(&self, id: u32) -> bool {
        self.effects.get(&id).is_some_and(|&Effects([.., compared], _)| compared != Never)
    }

    pub fn mentions(&self, variable: u32) -> &[Instruction<'m>] {
        self.mentions.get(&variable).map_or(&[], Vec::as_slice)
    }

    pub fn is_referred_to(&self, variable: u32) -> bool {
        !self.mentions(variable).is_empty() || self.uses(variable).accessed != Never
    }

    pub fn addresses(&self) -> ShaderUses {
        self.addresses.uses()
    }

    fn visit(&mut self, function: u32, instruction: Instruction<'m>, reach: Reach) {
        let (module, maybe) = (self.module, reach.min(Sometimes));
        match (instruction.op, instruction.operands) {
            (Op::FunctionCall, &[_, result, callee, ref arguments @ ..]) => {
                let parameters = module.functions.get(&callee).into_iter().flat_map(|callee| &callee.parameters);
                parameters.zip(arguments).for_each(|(&parameter, &argument)| self.link(parameter, argument, reach));
                self.link(result, callee, maybe);
            }
            (Op::ReturnValue, &[value]) if self.is_handle(value) => {
                self.sources.entry(function).or_default().push((value, maybe));
            }
            (Op::Store | Op::CopyMemory, &[pointer, value, ..]) if self.is_local(pointer) => {
                self.link(pointer, value, maybe);
            }
            (Op::ConvertUToAccelerationStructureKHR, _) => _ = self.addresses.add(Effects::of(Role::Read), maybe),
            _ => {}
        }
        let result = instruction.operand(1).unwrap_or_default();
        for (id, role) in roles(instruction).into_iter().flat_map(|(ids, role)| ids.iter().map(move |&id| (id, role))) {
            self.mentions.get_mut(&id).into_iter().for_each(|mentions| mentions.push(instruction));
            match role {
                Role::Source => self.link(result, id, reach),
                Role::Choice => self.link(result, id, maybe),
                Role::Named => {}
                // Loading an image or a sampler gives a handle, and reads no texel.
                Role::Read if instruction.op == Op::Load && self.is_handle(result) => self.link(result, id, reach),
                _ if module.is_inert(instruction) => {}
                _ if module.class_of(id) == Some(StorageClass::PhysicalStorageBuffer) => {
                    let (role, reach) = if role == Role::Unclear { (Role::Updated, maybe) } else { (role, reach) };
                    self.addresses.add(Effects::of(role), reach);
                }
                _ if self.is_local(id) || !self.is_handle(id) => {}
                _ => _ = self.effects.entry(id).or_default().add(Effects::of(role), reach),
            }
        }
    }

    fn link(&mut self, id: u32, source: u32, reach: Reach) {
        if self.is_handle(id) {
            self.sources.entry(id).or_default().push((source, reach));
            // What is stored through one pointer into a local variable can be loaded through another.
            if self.is_local(id) && self.is_local(source) {
                self.sources.entry(source).or_default().push((id, reach));
            }
        }
    }

    fn flow_back(&mut self) {
        let mut pending: Vec<_> = self.effects.keys().copied().collect();
        while let Some(id) = pending.pop() {
            let effects = self.effects[&id];
            for &(source, reach) in self.sources.get(&id).into_iter().flatten() {
                pending.extend(self.effects.entry(source).or_default().add(effects, reach).then_some(source));
            }
        }
    }

    fn is_handle(&self, id: u32) -> bool {
        self.module.type_of(id).and_then(|kind| kind.operand(0)).is_some_and(|kind| self.handle_types.contains(&kind))
    }

    fn is_local(&self, id: u32) -> bool {
        matches!(self.module.class_of(id), Some(StorageClass::Function | StorageClass::Private))
    }
}

/// Images, samplers, acceleration structures, pointers to what lies outside the shader, and all that holds one.
fn handle_types(module: &Module<'_>) -> HashSet<u32> {
    let mut types = HashSet::new();
    for global in &module.globals {
        let holds_one = |parts: &[u32]| parts.iter().any(|part| types.contains(part));
        let is_handle = match (global.op, global.operands) {
            (Op::TypeImage | Op::TypeSampler | Op::TypeSampledImage | Op::TypeAccelerationStructureKHR, _) => true,
            (Op::TypeArray | Op::TypeRuntimeArray | Op::TypeStruct, [_, parts @ ..]) => holds_one(parts),
            (Op::TypePointer | Op::TypeUntypedPointerKHR, &[_, class, ref pointee @ ..]) => {
                match StorageClass::from_u32(class) {
                    Some(StorageClass::Function | StorageClass::Private) => holds_one(pointee),
                    class => class != Some(StorageClass::PhysicalStorageBuffer),
                }
            }
            _ => false,
        };
        types.extend(global.operand(0).filter(|_| is_handle));
    }
    types
}
