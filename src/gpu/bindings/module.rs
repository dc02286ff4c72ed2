//! A SPIR-V module, cut into its instructions and sorted by what they define.

use std::collections::{HashMap, HashSet};

use spirv::{Decoration, ExecutionMode, Op, SourceLanguage, StorageClass};

const HEADER_WORDS: usize = 5;
const VERSION_1_4: u32 = 0x0001_0400;

#[derive(Clone, Copy)]
pub struct Instruction<'a> {
    /// `Nop` for one that is newer than this reader.
    pub op: Op,
    /// All words after the first, so a result's type and id are among them.
    pub operands: &'a [u32],
}

impl<'a> Instruction<'a> {
    pub fn operand(self, index: usize) -> Option<u32> {
        self.operands.get(index).copied()
    }

    pub fn first<const N: usize>(self) -> Option<[u32; N]> {
        self.operands.first_chunk().copied()
    }

    pub fn from(self, index: usize) -> &'a [u32] {
        self.operands.get(index..).unwrap_or_default()
    }

    /// Whether its opcode is in one of the runs of related ones.
    pub fn is_within(self, first: Op, last: Op) -> bool {
        (first as u32..=last as u32).contains(&(self.op as u32))
    }

    fn bytes_from(self, index: usize) -> impl Iterator<Item = u8> {
        self.from(index).iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0)
    }

    fn text_from(self, index: usize) -> String {
        String::from_utf8_lossy(&self.bytes_from(index).collect::<Vec<_>>()).into()
    }
}

pub struct EntryPoint<'a> {
    pub model: u32,
    pub function: u32,
    pub name: String,
    /// From SPIR-V 1.4 on: a list that holds every global variable that it refers to, and maybe more.
    pub variables: Option<&'a [u32]>,
}

/// A variable outside functions.
#[derive(Clone, Copy)]
pub struct Variable {
    pub id: u32,
    pub class: StorageClass,
    /// The type of what it holds.
    pub kind: u32,
    pub initializer: Option<u32>,
}

#[derive(Default)]
pub struct Function<'a> {
    pub parameters: Vec<u32>,
    /// The first is the entry, and each comes after those that dominate it.
    pub blocks: Vec<Block<'a>>,
}

pub struct Block<'a> {
    pub label: u32,
    pub instructions: Vec<Instruction<'a>>,
}

/// An id, or one member of a struct.
type Target = (u32, Option<u32>);

#[derive(Default)]
pub struct Module<'a> {
    /// The types, constants and variables outside functions, in order.
    pub globals: Vec<Instruction<'a>>,
    pub functions: HashMap<u32, Function<'a>>,
    pub entry_points: Vec<EntryPoint<'a>>,
    pub is_glsl: bool,
    version: u32,
    definitions: HashMap<u32, Instruction<'a>>,
    /// The type of each value.
    types: HashMap<u32, u32>,
    /// The sets of extended instructions that do nothing, such as those for debuggers.
    inert_sets: HashSet<u32>,
    modes: Vec<[u32; 2]>,
    names: HashMap<Target, Instruction<'a>>,
    /// By target and decoration: its first value, or 0.
    decorations: HashMap<(Target, u32), u32>,
    /// The decoration groups that each target is in.
    groups: HashMap<Target, Vec<u32>>,
}

impl<'a> Module<'a> {
    /// Stops at an instruction that is cut off.
    pub fn parse(words: &'a [u32]) -> Self {
        let (mut module, mut function) =
            (Self { version: words.get(1).copied().unwrap_or(0), ..Self::default() }, None);
        let mut rest = words.get(HEADER_WORDS..).unwrap_or_default();
        while let Some(first) = rest.first()
            && let Some(([_, operands @ ..], after)) = rest.split_at_checked(*first as usize >> 16)
        {
            module.add(Instruction { op: Op::from_u32(first & 0xffff).unwrap_or(Op::Nop), operands }, &mut function);
            rest = after;
        }
        module
    }

    fn add(&mut self, instruction: Instruction<'a>, current: &mut Option<u32>) -> Option<()> {
        let (first, second) = (instruction.operand(0), instruction.operand(1));
        match (instruction.op, *current) {
            (Op::Line | Op::NoLine, _) => {}
            (Op::Function, _) => *current = second,
            (Op::FunctionEnd, _) => *current = None,
            (op, Some(function)) => {
                self.types.extend(self.result_of(instruction).zip(first));
                let function = self.functions.entry(function).or_default();
                match op {
                    Op::FunctionParameter => function.parameters.push(second?),
                    Op::Label => function.blocks.push(Block { label: first?, instructions: Vec::new() }),
                    _ => function.blocks.last_mut()?.instructions.push(instruction),
                }
            }
            (Op::EntryPoint, _) => {
                let listed = instruction.from(3 + instruction.bytes_from(2).count() / 4);
                let (name, variables) = (instruction.text_from(2), (self.version >= VERSION_1_4).then_some(listed));
                self.entry_points.push(EntryPoint { model: first?, function: second?, name, variables });
            }
            (Op::ExecutionMode, _) => self.modes.push(instruction.first()?),
            (Op::Source, _) => {
                self.is_glsl = matches!(SourceLanguage::from_u32(first?)?, SourceLanguage::GLSL | SourceLanguage::ESSL);
            }
            (Op::ExtInstImport, _) => {
                let name = instruction.text_from(1);
                self.inert_sets
                    .extend(first.filter(|_| name.starts_with("NonSemantic.") || name.contains("DebugInfo")));
            }
            (Op::Name, _) => _ = self.names.insert((first?, None), instruction),
            (Op::MemberName, _) => _ = self.names.insert((first?, second), instruction),
            (Op::Decorate, _) => self.decorate((first?, None), instruction.from(1)),
            (Op::MemberDecorate, _) => self.decorate((first?, second), instruction.from(2)),
            (Op::GroupDecorate, _) => {
                instruction.from(1).iter().for_each(|&id| self.groups.entry((id, None)).or_default().extend(first));
            }
            (Op::GroupMemberDecorate, _) => {
                for &[id, member] in instruction.from(1).as_chunks().0 {
                    self.groups.entry((id, Some(member))).or_default().extend(first);
                }
            }
            (Op::TypeForwardPointer, _) => {}
            (op, _) if op.is_type() => self.define(first?, instruction),
            (op, _) if op.is_constant() || matches!(op, Op::Variable | Op::UntypedVariableKHR | Op::Undef) => {
                self.types.insert(second?, first?);
                self.define(second?, instruction);
            }
            _ => {}
        }
        Some(())
    }

    fn decorate(&mut self, target: Target, words: &[u32]) {
        if let [decoration, values @ ..] = words {
            self.decorations.insert((target, *decoration), values.first().copied().unwrap_or(0));
        }
    }

    fn define(&mut self, id: u32, instruction: Instruction<'a>) {
        self.definitions.insert(id, instruction);
        self.globals.push(instruction);
    }

    pub fn modes_of(&self, entry_point: &EntryPoint<'_>) -> impl Iterator<Item = ExecutionMode> {
        let modes = self.modes.iter().filter(|[of, _]| *of == entry_point.function);
        modes.filter_map(|&[_, mode]| ExecutionMode::from_u32(mode))
    }

    pub fn definition(&self, global: u32) -> Option<Instruction<'a>> {
        self.definitions.get(&global).copied()
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.globals.iter().filter_map(|&global| {
            let [pointer, id, class] = global.first()?;
            let (kind, initializer) = match global.op {
                Op::Variable => (self.definition(pointer)?.operand(2)?, global.operand(3)),
                Op::UntypedVariableKHR => (global.operand(3)?, global.operand(4)),
                _ => return None,
            };
            Some(Variable { id, class: StorageClass::from_u32(class)?, kind, initializer })
        })
    }

    /// The value that an instruction of a function makes. Only those that make one start with a type.
    pub fn result_of(&self, instruction: Instruction<'_>) -> Option<u32> {
        let [kind, result] = instruction.first()?;
        self.definition(kind)?.op.is_type().then_some(result)
    }

    pub fn type_of(&self, value: u32) -> Option<Instruction<'a>> {
        self.definition(*self.types.get(&value)?)
    }

    /// What a value points into, if it is a pointer.
    pub fn class_of(&self, value: u32) -> Option<StorageClass> {
        let pointer = self.type_of(value).filter(|it| matches!(it.op, Op::TypePointer | Op::TypeUntypedPointerKHR));
        StorageClass::from_u32(pointer?.operand(1)?)
    }

    pub fn is_inert(&self, instruction: Instruction<'_>) -> bool {
        matches!(instruction.op, Op::ExtInst | Op::ExtInstWithForwardRefsKHR)
            && instruction.operand(2).is_some_and(|set| self.inert_sets.contains(&set))
    }

    /// The labels that a block's last instruction names.
    pub fn targets(&self, block: &Block<'_>) -> Vec<u32> {
        let Some(last) = block.instructions.last() else { return Vec::new() };
        match (last.op, last.operands) {
            (Op::Branch, &[label]) => vec![label],
            (Op::BranchConditional, &[_, yes, no, ..]) => vec![yes, no],
            (Op::Switch, &[selector, _, ..]) => {
                let is_wide = self.type_of(selector).and_then(|kind| kind.operand(1)) == Some(64);
                last.from(1).iter().copied().step_by(if is_wide { 3 } else { 2 }).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Empty if it has none.
    pub fn name_of(&self, id: u32, member: Option<u32>) -> String {
        let name = self.names.get(&(id, member));
        name.map(|name| name.text_from(if member.is_some() { 2 } else { 1 })).unwrap_or_default()
    }

    pub fn decoration(&self, id: u32, decoration: Decoration) -> Option<u32> {
        self.decoration_of((id, None), decoration)
    }

    pub fn decoration_of(&self, target: Target, decoration: Decoration) -> Option<u32> {
        let groups = self.groups.get(&target).into_iter().flatten().map(|&group| (group, None));
        [target].into_iter().chain(groups).find_map(|it| self.decorations.get(&(it, decoration as u32)).copied())
    }
}
