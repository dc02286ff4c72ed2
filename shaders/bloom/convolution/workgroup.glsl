// A workgroup that takes one line, and can add up what its invocations have found.

layout(local_size_x = 64, local_size_x_id = 0) in;

// The most invocations. MoltenVK before 1.4 cannot size an array by the workgroup.
shared vec3 terms[128], peaks[128];

// The sum of every invocation's `term`, and the largest of their peaks. A shader may call it once.
mat2x3 sum_and_peak(vec3 term, vec3 peak) {
    terms[gl_LocalInvocationID.x] = term, peaks[gl_LocalInvocationID.x] = peak;
    barrier();
    vec3 sum = vec3(0.0);
    for (uint nth = 0u; nth < gl_WorkGroupSize.x; nth++) sum += terms[nth], peak = max(peak, peaks[nth]);
    return mat2x3(sum, peak);
}

vec3 sum_of_all(vec3 term) {
    return sum_and_peak(term, vec3(0.0))[0];
}
