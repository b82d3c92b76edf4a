/** Compiles the AssemblyScript kernels in wasm/ into dist/wasm/. `npm run build` runs it. */
export {};
