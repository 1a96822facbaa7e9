package redis

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/urlsieve/urlsieve/dedup"
)

// settings is the value of the settings key.
type settings struct {
	Format int        `json:"format"`
	Seed   dedup.Seed `json:"seed,string"`
	Keys   []byte     `json:"keys"`
}

// agree adopts the stored settings, or stores this run's.
func (s *Set) agree(ctx context.Context, agree func([]byte) ([]byte, error)) error {
	key := s.prefix.settings()
	var text string
	err := s.retry(ctx, func(ctx context.Context) error {
		values, err := s.read(ctx, []string{key})
		if err == nil {
			text = values[0]
		}
		return err
	})
	if err != nil {
		return err
	}
	mine := settings{Format: format, Seed: dedup.NewSeed()}
	if text != "" {
		if mine, err = s.decodeSettings(text); err != nil {
			return err
		}
	}
	if agree != nil {
		if mine.Keys, err = agree(mine.Keys); err != nil {
			return err
		}
	}
	if text == "" && !s.dryRun {
		if text, mine.Seed, err = s.create(ctx, mine); err != nil {
			return err
		}
	}
	s.seed = mine.Seed
	if text != "" {
		s.watch.witnesses = []witness{{key, text}}
	}
	return nil
}

// create stores mine, unless another run gets there first, and returns what is then stored.
func (s *Set) create(ctx context.Context, mine settings) (text string, seed dedup.Seed, err error) {
	if mine.Keys == nil {
		mine.Keys = []byte{} // to later runs, nil means that there is no set
	}
	encoded, err := json.Marshal(mine)
	if err != nil {
		return "", 0, err
	}
	err = s.retry(ctx, func(ctx context.Context) (err error) {
		text, err = s.establish(ctx, s.prefix.settings(), string(encoded))
		return err
	})
	if err != nil {
		return "", 0, err
	}
	stored, err := s.decodeSettings(text)
	if err == nil && !bytes.Equal(stored.Keys, mine.Keys) {
		err = s.addr.describe(fmt.Errorf("another run has just created %q with other key settings", s.prefix))
	}
	return text, stored.Seed, err
}

func (s *Set) decodeSettings(text string) (settings, error) {
	var stored settings
	err := json.Unmarshal([]byte(text), &stored)
	switch {
	case stored.Format > format:
		return stored, s.addr.describe(fmt.Errorf("the set %q has format %d, from a newer release; this one reads format %d", s.prefix, stored.Format, format))
	case err != nil || stored.Format != format:
		return stored, s.addr.describe(s.foreign(s.prefix.settings()))
	}
	return stored, nil
}
