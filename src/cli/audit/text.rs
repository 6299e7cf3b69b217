//! The audit as text. Like things share a line, and what needs attention comes last.

use super::Report;
use crate::cli::printable;
use crate::supabase::{Finding, Reachable, Sample};

/// A group of warnings with more fixes than this shows the first.
const MOST_FIXES: usize = 3;

pub fn render(report: &Report) -> String {
    let Report { audit, sample, assumed, .. } = report;
    let tenant = audit.tenant.iter().map(|tenant| format!("Tenant: {}", tenant.description));
    let scope = tenant.chain(sample.iter().flat_map(sample_lines)).chain(assumed.iter().cloned());
    // The database gives the most pressing warning first.
    let warnings = alike(&audit.warnings, heading).into_iter().rev();
    let findings = alike(&audit.findings, heading).into_iter();
    let parts = [
        table(report),
        scope.map(|line| printable(&line)).collect(),
        warnings.map(|group| note("warn", &group, MOST_FIXES)).collect(),
        findings.map(|group| note("FAIL", &group, usize::MAX)).collect(),
        report.passed.then(|| "Passed: clients reach only what is shared.".to_owned()).into_iter().collect(),
    ];
    parts
        .iter()
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join("\n"))
        .collect::<Vec<_>>()
        .join("\n\n")
}

pub fn describe(Finding { object, problem, fix, .. }: &Finding) -> String {
    let fix = fix.iter().map(|sql| format!("\n{}", printable(sql)));
    format!("{}: {}{}", printable(object), printable(problem), fix.collect::<String>())
}

fn table(Report { audit, rows, .. }: &Report) -> Vec<String> {
    let count = |name: &str| match rows.as_ref().and_then(|rows| rows.get(name)) {
        Some(Some(count)) => count.to_string(),
        Some(None) => "fails".into(),
        None => String::new(),
    };
    let below = |text| [String::new(), String::new(), String::new(), text];
    let columns = |each: &Reachable| {
        (!each.columns.is_empty()).then(|| format!("columns: {}", each.columns.join(", ")))
    };
    // A table that should be empty and is not gets lines of its own.
    let is_empty = |each: &Reachable| each.is_empty && matches!(&*count(&each.name), "" | "0");

    let mut groups = alike(&audit.reach, |each| (&each.kind, &each.rule, is_empty(each)));
    groups.sort_by_key(|group| (!group[0].shared, !is_empty(group[0])));
    let mut lines = Vec::new();
    for group in groups {
        let Reachable { kind, name, rule, clauses, .. } = group[0];
        let (first, further) = clauses.split_first().unwrap_or((rule, &[]));
        let further = further.iter().cloned().map(below);
        let several = format!("({} {kind}s)", group.len());
        if let [only] = group[..] {
            lines.push([kind.clone(), name.clone(), count(name), first.clone()]);
            lines.extend(columns(only).filter(|_| !is_empty(only)).map(below).into_iter().chain(further));
        } else if group.iter().all(|each| is_empty(each) || each.columns.is_empty()) {
            let names = list(group.iter().map(|each| each.name.clone()));
            lines.push([kind.clone(), several, String::new(), format!("{rule}: {names}")]);
        } else {
            lines.push([kind.clone(), several, String::new(), first.clone()]);
            lines.extend(further);
            lines.extend(group.iter().map(|each| {
                [
                    String::new(),
                    format!("  {}", each.name),
                    count(&each.name),
                    columns(each).unwrap_or_default(),
                ]
            }));
        }
    }
    // An `authenticated` client reads what the client role does not.
    for name in rows.iter().flat_map(|rows| rows.keys()) {
        if audit.reach.iter().all(|reached| reached.name != *name) {
            lines.push(["table".into(), name.clone(), count(name), "open to signed-in users".into()]);
        }
    }
    if !lines.is_empty() {
        let heading = ["KIND", "NAME", if rows.is_some() { "ROWS" } else { "" }, "A CLIENT REACHES"];
        lines.insert(0, heading.map(String::from));
    }
    aligned(&lines)
}

fn aligned(lines: &[[String; 4]]) -> Vec<String> {
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let (kinds, names, counts) = (width(0), width(1), width(2));
    let gap = if counts == 0 { "" } else { "  " };
    let line = |[kind, name, count, rule]: &[String; 4]| {
        printable(&format!("{kind:kinds$}  {name:names$}  {count:>counts$}{gap}{rule}"))
    };
    lines.iter().map(line).collect()
}

fn sample_lines(sample: &Sample) -> Vec<String> {
    if sample.tablos == 0 {
        return vec!["Rows: no tablo has a guest, so none were compared.".into()];
    }
    let mut lines = vec![format!(
        "Rows: checked {} that guests of {} read, in {}.",
        counted(sample.rows, "row"),
        counted(sample.tablos, "tablo"),
        counted(sample.tables, "table"),
    )];
    if !sample.partial.is_empty() {
        lines.push(format!("Checked in part, at the limit of rows or time: {}", sample.partial.join(", ")));
    }
    if !sample.without_admin.is_empty() {
        lines.push(format!(
            "Tablos not compared with an admin's rows, as no admin who invited to them reads the tablo itself: {}",
            sample.without_admin.join(", ")
        ));
    }
    lines.extend(alike(&sample.skipped, |skipped| &skipped.reason).iter().map(|group| {
        let names = list(group.iter().map(|skipped| skipped.object.clone()));
        format!("Not compared with an admin's rows, as {}: {names}", group[0].reason)
    }));
    lines
}

fn heading(finding: &Finding) -> &str {
    finding.group.as_deref().unwrap_or(&finding.problem)
}

fn note(verdict: &str, group: &[&Finding], most_fixes: usize) -> String {
    let names = list(group.iter().map(|Finding { object, detail, .. }| match detail {
        Some(detail) => format!("{object} ({detail})"),
        None => object.clone(),
    }));
    let mut lines = vec![match group {
        [Finding { object, problem, .. }] => format!("{object}: {problem}"),
        [Finding { group: Some(heading), .. }, ..] => format!("{heading} ({}): {names}", group.len()),
        _ => format!("{names}: {}", group[0].problem),
    }];
    let fixes: Vec<_> = group.iter().filter_map(|finding| finding.fix.as_ref()).collect();
    let fixes: Vec<_> = alike(&fixes, |fix| *fix).iter().map(|same| same[0].to_string()).collect();
    if fixes.len() > most_fixes {
        lines.push(format!("{} -- and {} more, which --json has", fixes[0], fixes.len() - 1));
    } else {
        lines.extend(fixes);
    }
    format!("{verdict}  {}", lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n      "))
}

/// Groups of the items that have the same key, in the order of each group's first.
fn alike<'a, T, K: PartialEq>(items: &'a [T], key: impl Fn(&'a T) -> K) -> Vec<Vec<&'a T>> {
    let mut groups: Vec<Vec<&T>> = Vec::new();
    for item in items {
        match groups.iter_mut().find(|group| key(group[0]) == key(item)) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    groups
}

fn list(names: impl Iterator<Item = String>) -> String {
    names.collect::<Vec<_>>().join(", ")
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
