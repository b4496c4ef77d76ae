//! The HTML reports, as a browser shows them.

use std::io::Write;
use std::process::Command;

use crate::every_method::METHODS;
use crate::shell::Shell;

/// A channel's name that would add an element to the page if it were not kept as text.
const NAME: &str = "<img id=intruder src=x>";

/// Keeps the browser off the network and away from any profile.
const BROWSER_FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--dump-dom",
];

fn browser() -> Option<&'static str> {
    let works = |name: &&str| {
        Command::new(name).arg("--version").output().is_ok_and(|output| output.status.success())
    };
    ["google-chrome", "chromium", "chromium-browser"].into_iter().find(works)
}

/// The page's elements, as the browser has parsed them.
fn parsed(browser: &str, shell: &Shell, page: &str) -> String {
    let mut command = Command::new(browser);
    command.args(BROWSER_FLAGS).arg(format!("--user-data-dir={}", shell.path("profile").display()));
    // Chromium refuses to start as root with its sandbox on.
    if Command::new("id").arg("-u").output().is_ok_and(|user| user.stdout == b"0\n") {
        command.arg("--no-sandbox");
    }
    let output = command.arg(format!("file://{}", shell.path(page).display())).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn each_page_is_whole_and_keeps_a_channels_name_as_text() {
    let Some(browser) = browser() else {
        return std::io::stderr()
            .write_all(b"skipping the browser test: no Chromium on PATH\n")
            .unwrap();
    };
    for (method, model) in METHODS {
        let shell = Shell::new();
        let (model, flags) = if method == "replicates" {
            ("burst", "--window 0:0.64 --events events.txt")
        } else {
            (model, "")
        };
        shell.write(
            "events.txt",
            (0..12).map(|second| format!("{}\n", 0.75 * f64::from(second))).collect::<String>(),
        );
        shell.ok(&format!("simulate {model} --rate 100 --out plain.csv"));
        let table = shell.read("plain.csv");
        let first_name = table.split([',', '\n']).nth(1).unwrap();
        shell.write("named.csv", table.replacen(first_name, NAME, 1));
        shell.ok(&format!("{method} named.csv {flags} --out page.html"));

        let page = parsed(browser, &shell, "page.html");
        assert!(page.contains("&lt;img id=intruder src=x&gt;"), "{method}");
        assert!(!page.contains("id=\"intruder\"") && !page.contains("<script"), "{method}");
        for part in [
            "id=\"finding\"",
            "<svg",
            "<table",
            "id=\"command\"",
            "id=\"options\"",
            "id=\"cite\"",
            "default</strong>",
        ] {
            assert!(page.contains(part), "{method} lacks {part}");
        }
        let links = page.split(" href=\"").skip(1).chain(page.split(" src=\"").skip(1));
        assert!(
            links.into_iter().all(|link| link.starts_with("data:")),
            "{method} loads another file"
        );
    }
}
