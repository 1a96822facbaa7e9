package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestStatsWhileARunLasts(t *testing.T) {
	t.Parallel()
	var now struct {
		Running       *bool
		Time          string
		Rows, Evicted int
		Progress      struct{ Read int }
	}
	dir := t.TempDir()
	path := dir + "/stats.json"
	writeFile(t, path, `{"rows":77}`)
	shows := func(running bool, rows int) func() bool {
		return func() bool {
			text, err := os.ReadFile(path)
			if err == nil && json.Unmarshal(text, &now) != nil {
				t.Fatalf("the stats are not whole: %q", text)
			}
			return now.Running != nil && *now.Running == running && now.Rows == rows && now.Time != ""
		}
	}
	p := urlsieve(t, dir, "--stats", path, "--stats-every", "10ms", "--capacity", "2")
	input := openInput(t, p)
	eventually(t, "stats before the first row", shows(true, 0))
	fmt.Fprint(input, "https://example.com/a\nhttps://example.com/b\nhttps://example.com/c\n")
	eventually(t, "stats of three rows", shows(true, 3))
	if now.Evicted != 1 || now.Progress.Read != 66 {
		t.Errorf("while running: %+v", now)
	}
	if input.Close(); p.wait() != 0 || !shows(false, 3)() {
		t.Errorf("at the end: %+v", now)
	}
	urlsieve(t, dir, "--stats-every", "1s").reading("").exits(2).says("add --stats FILE")
}

func TestStatsAsLinesOfALog(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	r := newFetchRig(t, holdPages(release))
	p := r.fetch(r.list("/a", "/held"), "--stats", "-", "--stats-every", "10ms").start()
	eventually(t, "a line with one page done", func() bool { return strings.Contains(p.stderr.String(), `"ok":1,`) })
	close(release)
	p.wait()
	lines := strings.Split(strings.TrimSpace(p.stderr.String()), "\n")
	for i, line := range lines {
		if !json.Valid([]byte(line)) || !strings.Contains(line, fmt.Sprintf(`"running":%v`, i < len(lines)-1)) {
			t.Errorf("line %d of %d: %s", i+1, len(lines), line)
		}
	}
}
