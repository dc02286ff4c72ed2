#version 450
// Adds 1 to a word.

layout(binding = 0) buffer Counter { uint counter; };

void main() {
    counter += 1u;
}
