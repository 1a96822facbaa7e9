//go:build unix

package e2e

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

var shellBlocks = regexp.MustCompile("(?s)```sh\n(.*?)```")

// These words mark the recipes that have tests of their own.
const (
	dailyRecipe  = "discover sites.txt"
	imagesRecipe = "fetch images.csv"
	linksRecipe  = "notes.md"
	alertRecipe  = "fromdate"
	joinRecipe   = "duckdb"
)

// recipe returns the block of the cookbook that holds mark.
func recipe(t *testing.T, mark string) string {
	t.Helper()
	return shellBlock(t, "recipes.md", mark)
}

func shellBlock(t *testing.T, page, mark string) string {
	t.Helper()
	for _, block := range shellBlocks.FindAllStringSubmatch(readFile(t, filepath.Join(root, "docs", page)), -1) {
		if strings.Contains(block[1], mark) {
			return block[1]
		}
	}
	t.Fatalf("no block of %s has %q", page, mark)
	return ""
}

// shell runs script until a command fails, with no waits and no robots.txt.
func (r *fetchRig) shell(script string) (output string, err error) {
	shell := exec.Command("sh", "-ec", script)
	shell.Dir = r.dir
	shell.Env = append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"),
		"URLSIEVE_ALLOW_PRIVATE=1", "URLSIEVE_IGNORE_ROBOTS=1", "URLSIEVE_HOST_RATE=0")
	out, err := shell.CombinedOutput()
	return string(out), err
}

// recipeCommands returns the blocks of the cookbook that show no output, and the commands in its table.
func recipeCommands(t *testing.T) (commands []string) {
	page := readFile(t, filepath.Join(root, "docs", "recipes.md"))
	testedElsewhere := regexp.MustCompile(strings.Join([]string{dailyRecipe, imagesRecipe, linksRecipe, alertRecipe, joinRecipe}, "|"))
	for _, block := range shellBlocks.FindAllStringSubmatch(page, -1) {
		if !testedElsewhere.MatchString(block[1]) {
			commands = append(commands, block[1])
		}
	}
	for _, cell := range regexp.MustCompile("\\| `(urlsieve [^`]*)`").FindAllStringSubmatch(page, -1) {
		commands = append(commands, strings.ReplaceAll(cell[1], `\|`, "|"))
	}
	return commands
}

// TestRecipes gives each command files that name three pages, the first of them twice. It must write, or
// download, each page once.
func TestRecipes(t *testing.T) {
	t.Parallel()
	commands := recipeCommands(t)
	if len(commands) < 15 {
		t.Fatalf("found only %d commands", len(commands))
	}
	pages := []string{"/page-a", "/page-b", "/page-c"}
	for _, command := range commands {
		t.Run(command, func(t *testing.T) {
			r := newFetchRig(t, func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Type", "image/png")
				_, _ = w.Write([]byte("\x89PNG\r\n\x1a\n"))
			})
			table, log := "id,url,seen_at,title\n", ""
			for _, page := range append(pages, pages[0]+"#top") {
				table += "1," + r.URL + page + ",2026-01-05,A page\n"
				log += `192.0.2.1 - - [05/Jan/2026:10:00:00 +0000] "GET ` + page + " HTTP/1.1\" 200 6\n"
			}
			var packed bytes.Buffer
			packer := gzip.NewWriter(&packed)
			_, _ = packer.Write([]byte(table))
			_ = packer.Close()
			for name, content := range map[string]string{
				"links.csv": table, "more-links.csv": table, "links.csv.gz": packed.String(), "access.log": log,
				"urls.txt": r.list(append(pages, pages[0]+"#top")...), "all.txt": r.list("/old"),
			} {
				writeFile(t, r.path(name), content)
			}

			out, err := r.shell(command + "\nif [ -f unique.csv.zst ]; then urlsieve --always . unique.csv.zst; fi")
			if err != nil || strings.Contains(out, "urlsieve: ") {
				t.Fatalf("%v\n%s", err, out)
			}
			if strings.Contains(command, "urlsieve fetch") {
				r.expectRequests(pages...)
				return
			}
			for _, page := range pages {
				if strings.Count(out, page) != 1 {
					t.Errorf("%s is not there once:\n%s", page, out)
				}
			}
		})
	}
}

func TestRecipeForADailyCrawl(t *testing.T) {
	t.Parallel()
	var sitemap, news atomic.Value
	r := newFetchRig(t, func(w http.ResponseWriter, req *http.Request) {
		text := map[string]any{"/sitemap.xml": sitemap.Load(), "/news": news.Load()}[req.URL.Path]
		_, _ = fmt.Fprint(w, text)
	})
	writeFile(t, r.path("sites.txt"), r.URL+"\n")
	run := func(script string, dates map[string]string, asked, fresh []string) {
		t.Helper()
		text := "<urlset>"
		for path, date := range dates {
			text += "<url><loc>" + r.URL + path + "</loc><lastmod>" + date + "</lastmod></url>"
		}
		sitemap.Store(text + "</urlset>")
		if out, err := r.shell(script); err != nil || out != "" {
			t.Fatalf("%v\n%s", err, out)
		}
		got := strings.Fields(strings.ReplaceAll(readFile(t, r.path("fresh.txt")), r.URL, ""))
		if slices.Sort(got); !slices.Equal(got, fresh) {
			t.Errorf("fresh.txt has %q, want %q", got, fresh)
		}
		r.expectRequests(append([]string{"/robots.txt", "/sitemap.xml"}, asked...)...)
	}
	script, dates := recipe(t, dailyRecipe), map[string]string{"/a,b": "", "/news": "2026-01-05"}
	run(script, dates, []string{"/a,b", "/news"}, []string{"/a,b", "/news"})
	run(script, dates, nil, nil)

	news.Store("later")
	dates["/news"], dates["/added"] = "2026-01-06", "2026-01-06"
	run(script, dates, []string{"/added", "/news"}, []string{"/added", "/news"})
	run(strings.Replace(script, "--if-changed", "--if-changed --ttl 1ms --stop-after 6h", 1), dates, []string{"/a,b", "/added", "/news"}, nil)
}

func TestGuideScriptForANightlyCrawl(t *testing.T) {
	t.Parallel()
	var date atomic.Value
	r := newFetchRig(t, func(w http.ResponseWriter, req *http.Request) {
		if req.URL.Path == "/sitemap.xml" {
			_, _ = fmt.Fprintf(w, "<urlset><url><loc>/about</loc></url><url><loc>/news</loc><lastmod>%s</lastmod></url></urlset>", date.Load())
		}
	})
	script := strings.ReplaceAll(shellBlock(t, "guide.md", "#!/bin/bash"), "https://example.com", r.URL)
	writeFile(t, r.path("crawl.sh"), script)
	for _, night := range []struct{ date, asked string }{{"2026-01-05", "/about /news"}, {"2026-01-05", ""}, {"2026-01-07", "/news"}} {
		date.Store(night.date)
		if out, err := r.shell("bash crawl.sh"); err != nil || out != "" {
			t.Fatalf("%v\n%s", err, out)
		}
		r.expectRequests(strings.Fields("/robots.txt /sitemap.xml " + night.asked)...)
	}
}

func TestRecipeForAJoin(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("duckdb"); err != nil {
		t.Skip("duckdb is not installed")
	}
	r := newFetchRig(t, http.NotFound)
	writeFile(t, r.path("pages.csv"), "url,title\nhttps://EXAMPLE.com/a,First\nhttps://example.com/b,Second\n")
	writeFile(t, r.path("visits.csv"), "page,views\n/a?utm_source=mail,7\n/c,2\n")
	if out, err := r.shell(recipe(t, joinRecipe)); err != nil || out != "title,views\nFirst,7\n" {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestRecipeForImages(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, func(w http.ResponseWriter, req *http.Request) {
		switch req.URL.Path {
		case "/page.gif":
			w.Header().Set("Content-Type", "text/html")
		case "/opted-out.gif":
			w.Header().Set("X-Robots-Tag", "noimageai")
		}
		_, _ = w.Write([]byte("GIF89a"))
	})
	writeFile(t, r.path("images.csv"), "url\n"+r.list("/cat.gif", "/page.gif", "/opted-out.gif", "/cat.gif#again"))
	// The page fails, so the first command exits with 3.
	if out, err := r.shell("set +e\n" + recipe(t, imagesRecipe)); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	r.expectRequests("/cat.gif", "/page.gif", "/opted-out.gif")
	rows := r.expectReport(readFile(t, r.path("dataset.csv")),
		"/cat.gif ok", "/page.gif failed type", "/opted-out.gif blocked robots", "/cat.gif#again ok")
	for _, row := range rows {
		if row["fetch_outcome"] == "ok" && readFile(t, r.path("pictures/"+row["fetch_path"])) != "GIF89a" {
			t.Errorf("%s is not the image", row["fetch_path"])
		}
	}
}

func TestRecipeForCheckingLinks(t *testing.T) {
	t.Parallel()
	r := newFetchRig(t, func(w http.ResponseWriter, req *http.Request) {
		if req.URL.Path == "/gone" {
			http.NotFound(w, req)
		}
	})
	writeFile(t, r.path("notes.md"), "See [this]("+r.URL+"/here), and "+r.URL+"/gone.\n")
	check, list, _ := strings.Cut(recipe(t, linksRecipe), "\n")
	if out, err := r.shell(check + " || code=$?\n" + list + `[ "$code" = 3 ]`); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	r.expectReport(readFile(t, r.path("checked.csv")), "/here ok", "/gone failed http")
	if broken := readFile(t, r.path("broken.csv")); !strings.HasPrefix(broken, r.URL+"/gone,") || strings.Count(broken, "\n") != 1 {
		t.Errorf("broken.csv has %q", broken)
	}
}

func TestRecipeForAnAlert(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("jq"); err != nil {
		t.Skip("jq is not installed")
	}
	r := newFetchRig(t, func(w http.ResponseWriter, req *http.Request) {
		if req.URL.Path != "/" {
			http.NotFound(w, req)
		}
	})
	expect := func(want string) {
		t.Helper()
		if out, err := r.shell(recipe(t, alertRecipe)); err != nil || out != want {
			t.Errorf("the alert says %q, %v; want %q", out, err, want)
		}
	}
	flags := []string{"--no-save", "--stats", "crawl.json", "--stats-every", "1m"}
	r.fetch(r.list("/"), flags...).exits(0)
	expect("")
	stale := regexp.MustCompile(`"running":false,"time":"[^"]*"`)
	writeFile(t, r.path("crawl.json"), stale.ReplaceAllString(readFile(t, r.path("crawl.json")), `"running":true,"time":"2020-01-01T00:00:00Z"`))
	expect("the crawl has been silent since 2020-01-01T00:00:00Z\n")
	r.fetch(r.list(fetchPaths("/%d", 21)...), flags...).exits(3)
	expect("21 URLs have failed: {\"http\":21}\n")
}
