package redis

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/internal/dev/redistest"
)

func open(t testing.TB, url string, opts Options) *Set {
	t.Helper()
	s, err := Open(t.Context(), url, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// printsOf makes a fingerprint of each letter.
func printsOf(letters string) (prints []dedup.Fingerprint) {
	for _, letter := range []byte(letters) {
		prints = append(prints, dedup.Seed(1).Fingerprint([]byte{letter}))
	}
	return prints
}

func randomPrints(seed uint64, n int) []dedup.Fingerprint {
	random := rand.New(rand.NewPCG(seed, 0))
	prints := make([]dedup.Fingerprint, n)
	for i := range prints {
		prints[i] = dedup.Fingerprint{Hi: random.Uint64(), Lo: random.Uint64()}
	}
	return prints
}

func tryClaim(s *Set, letters string) (string, error) {
	answers := make([]Answer, len(letters))
	err := s.Claim(context.Background(), printsOf(letters), answers)
	var initials []byte
	for _, answer := range answers {
		initials = append(initials, "CSLF"[answer])
	}
	return string(initials), err
}

// expect claims a fingerprint for each letter, and wants the answers with the given initials.
func expect(t *testing.T, s *Set, letters, want string) {
	t.Helper()
	if got, err := tryClaim(s, letters); err != nil || got != want {
		t.Fatalf("Claim(%s) = %s, %v; want %s", letters, got, err, want)
	}
}

func TestOneServer(t *testing.T) {
	t.Parallel()
	testSet(t, redistest.New(t).URL())
}

func TestCluster(t *testing.T) {
	t.Parallel()
	nodes := redistest.NewCluster(t)
	testSet(t, nodes[0].URL())

	t.Run("several addresses", func(t *testing.T) {
		s := open(t, nodes[1].URL()+"?addr="+nodes[2].Addr, Options{Prefix: "spread"})
		must(t, s.Claim(t.Context(), randomPrints(1, 300), make([]Answer, 300)))
		for _, node := range nodes {
			if n := len(node.Keys(t, "spread:u:*")); n < 50 {
				t.Errorf("a node has %d keys of 300", n)
			}
			if marks := node.Keys(t, "spread:mark:*"); len(marks) != 1 {
				t.Errorf("a node has the marks %q", marks)
			}
			if errs := node.Client.Info(t.Context(), "errorstats").Val(); strings.Contains(errs, "MOVED") {
				t.Errorf("commands went to the wrong node:\n%s", errs)
			}
		}
	})
	t.Run("database 0, with or without INFO", func(t *testing.T) {
		for _, node := range nodes {
			node.Do(t, "acl", "setuser", "blind", "on", ">pw", "~*", "+@all", "-info")
		}
		for i, form := range []string{"redis://%s?db=0", "redis://%s/0", "redis://blind:pw@%s", "redis://blind:pw@%s?db=0"} {
			expect(t, open(t, fmt.Sprintf(form, nodes[i%3].Addr), Options{Prefix: fmt.Sprint("form", i)}), "abcdefa", "CCCCCCS")
		}
		_, err := Open(t.Context(), "unix://"+nodes[0].Client.Options().Addr, Options{})
		if !errors.Is(err, ErrURL) || !strings.Contains(err.Error(), "part of a cluster") {
			t.Errorf("a node's socket file gave %v", err)
		}
	})
	t.Run("clear", func(t *testing.T) { testClear(t, nodes...) })
	t.Run("a node without the settings is emptied", func(t *testing.T) {
		s := open(t, nodes[0].URL(), Options{Prefix: "lost"})
		expect(t, s, "a", "C")
		other := slices.IndexFunc(nodes, func(n *redistest.Server) bool { return len(n.Keys(t, "lost:settings")) == 0 })
		nodes[other].Do(t, "flushall")
		expect(t, open(t, nodes[0].URL(), Options{Prefix: "lost"}), "z", "C") // which marks it anew
		if _, err := tryClaim(s, "b"); !errors.Is(err, ErrLost) {
			t.Errorf("got %v, want ErrLost", err)
		}
	})
}

// testSet holds every kind of deployment to the same behavior.
func testSet(t *testing.T, url string) {
	for name, test := range map[string]func(*testing.T, func(Options) *Set){
		"commit":   testCommit,
		"settle":   testSettle,
		"death":    testDeath,
		"mixed":    testMixed,
		"rivals":   testRivals,
		"dry-run":  testDryRun,
		"ttl":      testTTL,
		"census":   testCensus,
		"look":     testLook,
		"turns":    testTurns,
		"founders": testFounders,
	} {
		t.Run(name, func(t *testing.T) {
			test(t, func(opts Options) *Set {
				opts.Prefix = name
				return open(t, url, opts)
			})
		})
	}
}

func testCommit(t *testing.T, join func(Options) *Set) {
	first, second := join(Options{}), join(Options{})
	expect(t, first, "abab", "CCSS")
	expect(t, first, "a", "S")
	expect(t, second, "abc", "LLC")
	must(t, first.Commit(t.Context()))
	expect(t, first, "cde", "LCC")
	expect(t, second, "abd", "SSL")
	must(t, first.Close())
	expect(t, second, "abdde", "SSCSC")
}

func testLook(t *testing.T, join func(Options) *Set) {
	first, second := join(Options{}), join(Options{})
	expect(t, first, "ab", "CC")
	must(t, first.Settle(t.Context(), printsOf("a")))
	expect(t, second, "c", "C")
	prints := append(randomPrints(3, pipelineSize), printsOf("abcd")...)
	answers := make([]Answer, len(prints))
	must(t, second.Look(t.Context(), prints, answers))
	if want := append(make([]Answer, pipelineSize), Seen, Leased, Seen, Claimed); !slices.Equal(answers, want) {
		t.Errorf("the last answers are %v", answers[pipelineSize:])
	}
	expect(t, first, "d", "C")
}

func testSettle(t *testing.T, join func(Options) *Set) {
	first, second := join(Options{}), join(Options{})
	expect(t, first, "abc", "CCC")
	must(t, first.Settle(t.Context(), printsOf("b")))
	expect(t, second, "abc", "LSL")
	must(t, first.Close())
	expect(t, second, "abc", "CSC")
}

func testDeath(t *testing.T, join func(Options) *Set) {
	first, second := join(Options{}), join(Options{})
	expect(t, first, "a", "C")
	must(t, first.Commit(t.Context()))
	expect(t, first, "bc", "CC")
	lease := first.prefix.lease(first.run.id)
	if left := second.client.PTTL(t.Context(), lease).Val(); left <= 0 || left > time.Minute {
		t.Errorf("the lease runs for %v", left)
	}
	must(t, second.client.Del(t.Context(), lease).Err())
	expect(t, second, "ab", "SC")

	must(t, first.Commit(t.Context())) // it was only asleep
	expect(t, second, "c", "S")
	if !first.Risks().Lapsed || second.Risks() != (Risks{}) {
		t.Errorf("risks are %+v and %+v", first.Risks(), second.Risks())
	}
}

// testMixed claims batches in which no key, a few keys and most keys are taken.
func testMixed(t *testing.T, join func(Options) *Set) {
	first, second := join(Options{}), join(Options{})
	for seed, every := range []int{1000, 200, 2, 1, 200, 1000} {
		prints := randomPrints(uint64(seed), 500)
		var taken []dedup.Fingerprint
		want, got := make([]Answer, len(prints)), make([]Answer, len(prints))
		for i := every - 1; i < len(prints); i += every {
			taken, want[i] = append(taken, prints[i]), Seen
		}
		must(t, first.Settle(t.Context(), taken))
		must(t, second.Claim(t.Context(), prints, got))
		if !slices.Equal(got, want) {
			t.Errorf("with one key in %d taken, the answers are %v", every, got)
		}
		must(t, first.Claim(t.Context(), prints, got))
		if slices.Contains(got, Claimed) {
			t.Errorf("with one key in %d taken, a claim was not stored", every)
		}
	}
}

// testRivals races runs for fingerprints that are half new and half abandoned.
func testRivals(t *testing.T, join func(Options) *Set) {
	prints := randomPrints(2, pipelineSize+100)
	gone := join(Options{})
	must(t, gone.Claim(t.Context(), prints[:len(prints)/2], make([]Answer, len(prints))))
	must(t, gone.Close())

	answers := make([][]Answer, 4)
	var wg sync.WaitGroup
	for i := range answers {
		answers[i] = make([]Answer, len(prints))
		s := join(Options{})
		wg.Go(func() {
			if err := s.Claim(t.Context(), prints, answers[i]); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	for p := range prints {
		got := []Answer{answers[0][p], answers[1][p], answers[2][p], answers[3][p]}
		if slices.Sort(got); !slices.Equal(got, []Answer{Claimed, Leased, Leased, Leased}) {
			t.Fatalf("fingerprint %d got the answers %v", p, got)
		}
	}
}

func testDryRun(t *testing.T, join func(Options) *Set) {
	early := join(Options{DryRun: true})
	expect(t, early, "a", "C")
	gone, live := join(Options{}), join(Options{})
	if gone.Seed() == early.Seed() {
		t.Error("a dry run created the set")
	}
	expect(t, gone, "a", "C")
	must(t, gone.Commit(t.Context()))
	expect(t, gone, "b", "C")
	must(t, gone.Close())
	expect(t, live, "c", "C")

	dry := join(Options{DryRun: true})
	before := dry.client.DBSize(t.Context()).Val()
	expect(t, dry, "abcdd", "SCLCS")
	must(t, dry.Commit(t.Context()))
	must(t, dry.Settle(t.Context(), printsOf("bd")))
	must(t, dry.Pause(t.Context(), "example.com", time.Hour))
	if n, err := dry.Forget(t.Context(), printsOf("az")); n != 1 || err != nil {
		t.Errorf("Forget = %d, %v", n, err)
	}
	if after := dry.client.DBSize(t.Context()).Val(); after > before {
		t.Errorf("%d keys became %d", before, after)
	}
	expect(t, live, "abd", "SCC")
}

func testTTL(t *testing.T, join func(Options) *Set) {
	gone, s := join(Options{}), join(Options{TTL: time.Hour})
	expect(t, gone, "a", "C")
	must(t, gone.Close())
	expect(t, s, "abc", "CCC")
	must(t, s.Settle(t.Context(), printsOf("c")))
	must(t, s.Commit(t.Context()))
	keys := s.prefix.entries(printsOf("abc"))
	for _, key := range append(keys, s.prefix.done(s.run.id)) {
		if left := s.client.PTTL(t.Context(), key).Val(); left < 50*time.Minute || left > time.Hour {
			t.Errorf("%q expires in %v", key, left)
		}
	}

	must(t, s.client.PExpire(t.Context(), keys[0], time.Minute).Err())
	expect(t, join(Options{TTL: time.Hour}), "a", "S")
	if left := s.client.PTTL(t.Context(), keys[0]).Val(); left > time.Minute {
		t.Errorf("a repeat extended the expiry to %v", left)
	}
}

func testCensus(t *testing.T, join func(Options) *Set) {
	gone, live := join(Options{}), join(Options{})
	many := randomPrints(3, pipelineSize+1500)
	must(t, gone.Claim(t.Context(), many, make([]Answer, len(many))))
	must(t, gone.Commit(t.Context()))
	expect(t, gone, "abc", "CCC")
	must(t, gone.Settle(t.Context(), printsOf("a")))
	must(t, gone.Close())
	expect(t, live, "d", "C")

	admin := join(Options{})
	if n, err := admin.Forget(t.Context(), append(printsOf("az"), many[1000:]...)); n != pipelineSize+501 || err != nil {
		t.Errorf("Forget = %d, %v", n, err)
	}
	got, err := admin.Census(t.Context())
	if err != nil || got.Lasting != 1000 || got.Leased != 1 || got.Abandoned != 2 || got.Memory == 0 {
		t.Errorf("Census = %+v, %v", got, err)
	}
	expect(t, live, "a", "C")
}

func testTurns(t *testing.T, join func(Options) *Set) {
	first, second := join(Options{}), join(Options{})
	take := func(s *Set, host string, interval, want time.Duration) {
		t.Helper()
		if wait, err := s.Take(t.Context(), host, interval); err != nil || wait > want || wait < want*9/10 {
			t.Fatalf("Take(%s, %v) = %v, %v; want about %v", host, interval, wait, err, want)
		}
	}
	take(first, "a.example", 0, 0)
	take(first, "a.example", time.Hour, 0)
	take(second, "a.example", 5*time.Hour, time.Hour)
	take(second, "a.example", 0, time.Hour)
	take(second, "b.example", 0, 0)
	must(t, first.Pause(t.Context(), "a.example", 3*time.Hour))
	must(t, first.Pause(t.Context(), "a.example", time.Second))
	take(second, "a.example", 0, 3*time.Hour)
	if left := first.client.PTTL(t.Context(), first.prefix.host("a.example")).Val(); left <= 0 || left > 4*time.Hour {
		t.Errorf("the host's key expires in %v", left)
	}

	take(first, "c.example", 1500*time.Microsecond, 0)
	time.Sleep(2 * time.Millisecond)
	take(second, "c.example", time.Hour, 0)
}

// testFounders lets a second run create the set between the first one's look and its write.
func testFounders(t *testing.T, join func(Options) *Set) {
	var winner *Set
	loser := join(Options{Agree: func([]byte) ([]byte, error) {
		winner = join(Options{})
		return nil, nil
	}})
	if loser.Seed() != winner.Seed() {
		t.Error("the runs have different seeds")
	}
}

func TestSettings(t *testing.T) {
	t.Parallel()
	server := redistest.New(t)
	refusal := errors.New("refused")
	refuse := Options{Agree: func([]byte) ([]byte, error) { return nil, refusal }}
	if _, err := Open(t.Context(), server.URL(), refuse); !errors.Is(err, refusal) || len(server.Keys(t, "*")) > 0 {
		t.Fatalf("got %v and the keys %q", err, server.Keys(t, "*"))
	}

	var shown []string
	opts := Options{Agree: func(stored []byte) ([]byte, error) {
		shown = append(shown, string(stored))
		return []byte("loose"), nil
	}}
	first, second := open(t, server.URL(), opts), open(t, server.URL(), opts)
	if first.Seed() != second.Seed() || !slices.Equal(shown, []string{"", "loose"}) {
		t.Errorf("the seeds differ, or Agree was shown %q", shown)
	}

	_, err := Open(t.Context(), server.URL(), Options{Prefix: "race", Agree: func([]byte) ([]byte, error) {
		open(t, server.URL(), Options{Prefix: "race"})
		return []byte("safe"), nil
	}})
	if err == nil || !strings.Contains(err.Error(), "other key settings") {
		t.Errorf("a lost race gave %v", err)
	}

	for text, want := range map[string]string{
		`{"format":2,"seed":[]}`: "newer release",
		`{"format":1,"seed":[]}`: "other program",
		`{}`:                     "other program",
		`dark mode`:              "other program",
	} {
		server.Do(t, "set", "odd:settings", text)
		if _, err := Open(t.Context(), server.URL(), Options{Prefix: "odd"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the settings %s gave %v", text, err)
		}
	}
	for _, prefix := range []string{"a{b}", "a*", "a b", strings.Repeat("a", 65)} {
		if _, err := Open(t.Context(), server.URL(), Options{Prefix: prefix}); !errors.Is(err, ErrPrefix) {
			t.Errorf("the prefix %q gave %v", prefix, err)
		}
	}
}

// TestReadsFormat1 pins the stored layout: every later release must read these keys.
func TestReadsFormat1(t *testing.T) {
	t.Parallel()
	server := redistest.New(t)
	const entry = "urlsieve:u:\x00\x00\x00\x00\x00\x00\x00\x09\x00\x00\x00\x00\x00\x00\x00"
	server.Do(t, "mset",
		"urlsieve:settings", `{"format":1,"seed":"18446744073709551615","keys":"bG9vc2U="}`,
		entry+"\x01", "1",
		entry+"\x02", "AAAAAAA\x00\x00\x00\x01\x00",
		entry+"\x03", "AAAAAAA\x00\x00\x00\x01\x01",
		entry+"\x04", "BBBBBBB\x00\x00\x00\x00\x01",
		"urlsieve:{41414141414141}:done", "256",
		"urlsieve:{42424242424242}:lease", "1")
	var keys string
	s := open(t, server.URL(), Options{Agree: func(stored []byte) ([]byte, error) {
		keys = string(stored)
		return stored, nil
	}})
	answers := make([]Answer, 4)
	must(t, s.Claim(t.Context(), []dedup.Fingerprint{{Hi: 9, Lo: 1}, {Hi: 9, Lo: 2}, {Hi: 9, Lo: 3}, {Hi: 9, Lo: 4}}, answers))
	if keys != "loose" || s.Seed() != 1<<64-1 || !slices.Equal(answers, []Answer{Seen, Seen, Claimed, Leased}) {
		t.Errorf("keys %q, seed %d, answers %v", keys, s.Seed(), answers)
	}
}

// TestWritesFormat1 fails if the layout changes: that takes a new format, and a reader for this one.
func TestWritesFormat1(t *testing.T) {
	t.Parallel()
	server := redistest.New(t)
	s := open(t, server.URL(), Options{Prefix: "p", Agree: func([]byte) ([]byte, error) { return []byte("loose"), nil }})
	s.run.id = runID([]byte("AAAAAAA"))
	prints := []dedup.Fingerprint{{Hi: 0x3031323334353637, Lo: 0x3839616263646566}, {Hi: 0x3031323334353637, Lo: 0x383961626364657a}}
	must(t, s.Claim(t.Context(), prints, make([]Answer, 2)))
	must(t, s.Settle(t.Context(), prints[1:]))
	must(t, s.Commit(t.Context()))
	must(t, s.Pause(t.Context(), "example.com", time.Hour))

	got := map[string]string{}
	for _, key := range server.Keys(t, "*") {
		got[key] = server.Client.Get(t.Context(), key).Val()
	}
	turn, _ := strconv.ParseInt(got["p:host:example.com"], 10, 64)
	if left := time.Until(time.UnixMicro(turn)); left < 50*time.Minute || left > time.Hour {
		t.Errorf("the host's turn is in %v", left)
	}
	want := map[string]string{
		"p:settings":               fmt.Sprintf(`{"format":1,"seed":"%d","keys":"bG9vc2U="}`, s.Seed()),
		"p:u:0123456789abcdef":     "AAAAAAA\x00\x00\x00\x00\x01",
		"p:u:0123456789abcdez":     "1",
		"p:{41414141414141}:lease": "1",
		"p:{41414141414141}:done":  "1",
		"p:host:example.com":       strconv.FormatInt(turn, 10),
	}
	if !maps.Equal(got, want) {
		t.Errorf("the server holds %q, want %q", got, want)
	}
}

func TestLeaseIsRenewed(t *testing.T) {
	t.Parallel()
	server := redistest.New(t)
	s := open(t, server.URL(), Options{})
	s.run.lease = 2 * time.Second
	expect(t, s, "a", "C")
	lease := s.prefix.lease(s.run.id)
	server.Do(t, "persist", lease)
	redistest.Eventually(t, "the lease is renewed", func() bool { return server.Client.PTTL(t.Context(), lease).Val() > 0 })
}
