"""The compiler: a circuit is lowered, scheduled as one sweep, emitted as LLVM IR and run."""
