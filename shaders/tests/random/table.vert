#version 460
#define IN_VERTICES
#include "table.glsl"
#include "look.glsl"
