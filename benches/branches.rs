//! A shader with as many branches as asked for.

use glowgraph::gpu::Shader;
use rspirv::binary::Assemble;
use rspirv::dr::{Builder, Error};
use rspirv::spirv::{
    AddressingModel, Capability, ExecutionMode, ExecutionModel, FunctionControl, MemoryModel, SelectionControl,
};

/// A compute shader that says `flag = flag && flag;` so many times, of a flag that no constant decides.
pub fn shader(branches: usize) -> Shader {
    let words = assemble(branches).expect("each instruction is in a block");
    // SAFETY: it never reaches a device.
    unsafe { Shader::from_spirv("branches", bytemuck::cast_slice(&words).to_vec()) }
}

fn assemble(branches: usize) -> Result<Vec<u32>, Error> {
    let mut code = Builder::new();
    code.capability(Capability::Shader);
    code.memory_model(AddressingModel::Logical, MemoryModel::GLSL450);
    let (void, boolean) = (code.type_void(), code.type_bool());
    let signature = code.type_function(void, []);
    let main = code.begin_function(void, None, FunctionControl::NONE, signature)?;
    let (mut block, mut flag) = (code.begin_block(None)?, code.undef(boolean, None));
    for _ in 0..branches {
        let (inner, join) = (code.id(), code.id());
        code.selection_merge(join, SelectionControl::NONE)?;
        code.branch_conditional(flag, inner, join, [])?;
        code.begin_block(Some(inner))?;
        code.branch(join)?;
        code.begin_block(Some(join))?;
        (block, flag) = (join, code.phi(boolean, None, [(flag, block), (flag, inner)])?);
    }
    code.ret()?;
    code.end_function()?;
    code.entry_point(ExecutionModel::GLCompute, main, "main", []);
    code.execution_mode(main, ExecutionMode::LocalSize, [1, 1, 1]);
    Ok(code.module().assemble())
}
