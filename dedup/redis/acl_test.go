package redis

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/internal/dev/redistest"
)

// TestManualListsTheCommandsOfAnACL does all that a set can do as the user that the manual makes.
// Nothing may be refused, and nothing may be listed that is not used.
func TestManualListsTheCommandsOfAnACL(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/reference/redis.md")
	must(t, err)
	rules := strings.Fields(regexp.MustCompile(`ACL SETUSER crawler .*`).FindString(string(page)))
	setUser := make([]any, len(rules))
	for i, rule := range rules {
		setUser[i] = rule
	}
	servers := append(redistest.NewCluster(t), redistest.New(t))
	for _, server := range servers {
		server.Do(t, setUser...)
		server.Do(t, "config", "resetstat")
	}
	for _, place := range []string{servers[0].Addr, servers[3].Addr + "/1"} {
		useEveryMethod(t, "redis://crawler:PASSWORD@"+place)
	}

	used := ""
	for _, server := range servers {
		refusals, err := server.Client.ACLLog(t.Context(), 10).Result()
		must(t, err)
		for _, refusal := range refusals {
			t.Errorf("the ACL refused the %s %s", refusal.Reason, refusal.Object)
		}
		used += server.Client.Info(t.Context(), "commandstats").Val()
	}
	// The client sends these only while a slot moves, or to a server with no CLUSTER SHARDS.
	rare := []string{"asking", "cluster|slots"}
	for _, rule := range rules {
		if name, ok := strings.CutPrefix(rule, "+"); ok && !slices.Contains(rare, name) && !strings.Contains(used, "cmdstat_"+name+":") {
			t.Errorf("%s is listed, but never used", name)
		}
	}
}

func useEveryMethod(t *testing.T, url string) {
	gone, s := open(t, url, Options{Prefix: "news"}), open(t, url, Options{Prefix: "news", TTL: time.Hour})
	expect(t, gone, "a", "C")
	must(t, gone.Close())
	expect(t, s, "ab", "CC")
	must(t, s.Settle(t.Context(), printsOf("a")))
	must(t, s.Commit(t.Context()))
	must(t, s.Pause(t.Context(), "example.com", time.Second))
	_, err := s.Census(t.Context())
	must(t, err)
	for _, editor := range []*Set{open(t, url, Options{Prefix: "news", DryRun: true}), s} {
		_, err = editor.Forget(t.Context(), printsOf("a"))
		must(t, err)
	}
	must(t, s.Close())
	must(t, Clear(t.Context(), url, "news"))
}
