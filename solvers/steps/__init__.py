"""Compiled steps that several optimisers share, and the ways to compile one."""

from solvers.compiled import compiled_with

#: For a step that makes no array. Without reference counts it compiles and runs much sooner.
step = compiled_with(_nrt=False, no_cfunc_wrapper=True)
#: The same for a step that only compiled code calls, which needs no entry from Python.
inner = compiled_with(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)
#: A `step` and an `inner` step that are copied into their callers, where passing a `Run` or a `Population`
#: would cost more than the step itself.
small = compiled_with(_nrt=False, no_cfunc_wrapper=True, forceinline=True)
inlined = compiled_with(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)
#: An `inlined` step whose sum may be reordered into vector instructions.
summing = compiled_with(
    _nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True, fastmath={"reassoc"}
)
#: For a step that makes arrays. It must say so, or it would inherit the setting of its first caller.
allocating = compiled_with(_nrt=True, no_cfunc_wrapper=True)
