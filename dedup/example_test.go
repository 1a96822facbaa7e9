package dedup_test

import (
	"fmt"
	"log"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/normalize"
)

func ExampleSet_Add() {
	keys, err := normalize.New(normalize.Options{})
	if err != nil {
		log.Fatal(err)
	}
	seen, err := dedup.NewSet(dedup.Options{Capacity: 1000})
	if err != nil {
		log.Fatal(err)
	}
	defer seen.Close()

	for _, url := range []string{"https://example.com/a", "https://EXAMPLE.com/a#top", "https://example.com/b"} {
		if key, err := keys.Key(url); err == nil && seen.Add(key) {
			fmt.Println(url)
		}
	}
	// Output:
	// https://example.com/a
	// https://example.com/b
}

func ExampleSet() {
	set, err := dedup.NewSet(dedup.Options{Capacity: 2})
	if err != nil {
		log.Fatal(err)
	}
	defer set.Close()

	keys := []string{"a", "b", "a", "c", "b"}
	seed := dedup.NewSeed()
	var prints []dedup.Fingerprint
	for _, key := range keys {
		prints = append(prints, seed.Fingerprint([]byte(key)))
	}
	verdicts := make([]dedup.Verdict, len(prints))
	set.Sift(prints, verdicts)
	for i, key := range keys {
		if verdicts[i] == dedup.New {
			fmt.Print(key, " ")
		}
	}
	fmt.Println("with", set.Evicted(), "evicted")
	// Output: a b c b with 2 evicted
}

func ExampleCache() {
	cache := dedup.NewCache(2, func(host string, _ int) { fmt.Println("evicted", host) })
	cache.Set("a.example.com", 1)
	cache.Set("b.example.com", 2)
	cache.Get("a.example.com")
	cache.Set("c.example.com", 3)
	for host, n := range cache.All() {
		fmt.Println(host, n)
	}
	// Output:
	// evicted b.example.com
	// a.example.com 1
	// c.example.com 3
}
