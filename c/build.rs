//! Names the shared library, so that a program looks for it by that name and not by the path that it was linked at.

fn main() {
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libkinoweld.so"),
        Ok("macos") => println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libkinoweld.dylib"),
        _ => {}
    }
}
