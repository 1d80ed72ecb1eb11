//! The header that is installed is the one that the sources give.

#[test]
fn the_header_is_up_to_date() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let (mut made, file) = (Vec::new(), folder.join("include/kinoweld.h"));
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut made);
    if std::env::var_os("KINOWELD_WRITE_HEADER").is_some() {
        std::fs::write(&file, &made).unwrap();
    }
    assert!(std::fs::read(file).unwrap() == made, "run this again with KINOWELD_WRITE_HEADER=1");
}
