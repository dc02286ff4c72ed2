// A workgroup that takes one line, and can add up what its invocations have found.

layout(local_size_x = 64, local_size_x_id = 0) in;

// The most invocations. MoltenVK before 1.4 cannot size an array by the workgroup.
shared vec3 found[128];

// The sum of every invocation's value, and the largest of them.
mat2x3 sum_and_peak(vec3 value) {
    barrier();
    found[gl_LocalInvocationID.x] = value;
    barrier();
    vec3 sum = vec3(0.0), peak = vec3(0.0);
    for (uint nth = 0u; nth < gl_WorkGroupSize.x; nth++) sum += found[nth], peak = max(peak, found[nth]);
    return mat2x3(sum, peak);
}
