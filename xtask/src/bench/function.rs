//! The Edge Function under Deno: against Supabase's limits on size and CPU time, and against the baseline.

use std::fs;
use std::time::Duration;

use anyhow::Result;

use super::jobs::Route::{BulkNew, InviteNew};
use super::jobs::Subject::{Baseline, Guestpass};
use super::jobs::stranger;
use super::parts::{Bench, MANY};
use super::report::figures_table;
use super::site::Site;
use crate::figures::{median, ms};
use crate::package::Function;
use crate::server::Server;
use crate::stack::{Deno, WorkDir};

const LARGEST_BULK: usize = 50;
/// For the work that follows an answer.
const SETTLE: Duration = Duration::from_millis(500);

/// Puts the function in the binary's place, and the baseline's function in its server's.
pub async fn serve_functions(site: &mut Site, function: &Function) -> Result<()> {
    site.guestpass = function.serve(&[], &site.resend_settings()).await?;
    let mut baseline =
        function.deno.serve_with_packages(&super::install_baseline().await?.join("function.js"));
    let settings = [site.resend_settings(), Deno::settings(&function.folder).into()].concat();
    site.baselines = vec![Server::start_under("/guestpass", &mut baseline, &settings).await?];
    Ok(())
}

impl Bench<'_> {
    pub async fn function(&mut self, function: &Function) -> Result<()> {
        let site = self.site;
        let files =
            fs::read_dir(&function.folder)?.map(|file| file?.metadata()).collect::<Result<Vec<_>, _>>()?;
        let bytes: u64 = files.iter().filter(|file| file.is_file()).map(|file| file.len()).sum();
        self.summary.add("The function's folder, MB", bytes as f64 / 1e6);

        let (mut starts, mut bulks) = (Vec::new(), Vec::new());
        for _ in 0..self.rounds {
            // A new folder for Deno's cache, so that no start finds the code of an earlier one.
            let (empty, cache) = (WorkDir::temporary()?, WorkDir::temporary()?);
            fs::write(empty.path().join("index.ts"), "Deno.serve(() => new Response());")?;
            let mut serve_nothing = function.deno.serve(empty.path());
            let floor = Server::start(&mut serve_nothing, &Deno::settings(empty.path())).await?.cpu_time()?;
            let settings = [site.resend_settings(), Deno::settings(cache.path()).into()].concat();
            let server = function.serve(&[], &settings).await?;
            starts.push(ms(server.cpu_time()?) - ms(floor));

            let guests: Vec<_> = (0..LARGEST_BULK).map(|_| stranger()).collect();
            tokio::time::sleep(SETTLE).await;
            let (cpu_before, mails_before) = (server.cpu_time()?, site.mails_accepted());
            site.callers.send(&site.api_call(&server.url, BulkNew(LARGEST_BULK), &guests)).await?;
            site.wait_for_mail(mails_before + LARGEST_BULK).await?;
            site.wait_for_outbox().await?;
            bulks.push(ms(server.cpu_time()?) - ms(cpu_before));
        }
        let start = "CPU from a cold start to the first answer, beyond an empty Deno's, ms";
        self.summary.add(start, median(starts));
        self.summary.add("CPU for a first bulk of 50 new clients, with its mail, ms", median(bulks));

        figures_table("As Edge Functions, 16 callers, counted until the mail is accepted");
        let all = self
            .contest("A new client", MANY, &[(Guestpass, InviteNew, 200), (Baseline, InviteNew, 48)])
            .await?;
        self.rate_against("A new client: throughput ÷ the baseline function's", &all, Baseline);
        Ok(())
    }
}
