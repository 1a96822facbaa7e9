package redis_test

import (
	"context"
	"fmt"
	"log"

	"github.com/urlsieve/urlsieve/dedup"
	"github.com/urlsieve/urlsieve/dedup/redis"
)

// Any number of processes can run this at once: each URL is printed by one of them.
func Example() {
	ctx := context.Background()
	set, err := redis.Open(ctx, "redis://redis.example.com", redis.Options{Prefix: "crawl"})
	if err != nil {
		log.Print(err)
		return
	}
	defer set.Close()

	urls := []string{"https://example.com/a", "https://example.com/b"}
	prints := make([]dedup.Fingerprint, len(urls))
	for i, url := range urls {
		prints[i] = set.Seed().Fingerprint([]byte(url))
	}
	answers := make([]redis.Answer, len(urls))
	if err := set.Claim(ctx, prints, answers); err != nil {
		log.Print(err)
		return
	}
	for i, url := range urls {
		if answers[i] == redis.Claimed {
			fmt.Println(url)
		}
	}
	if err := set.Commit(ctx); err != nil {
		log.Print(err)
	}
}
