package output

import "github.com/urlsieve/urlsieve/internal/pipeline"

// Shards returns a sink that gives each picked row to the sink of its shard.
func Shards(sinks []pipeline.Sink, pick pipeline.Pick) pipeline.Sink {
	chosen := make([][]int32, len(sinks))
	var part pipeline.Batch
	return pipeline.SinkFunc(func(b *pipeline.Batch) error {
		for i, status := range b.Status {
			if pick.Has(status) {
				shard := pipeline.ShardOf(b.Key(i), len(sinks)) - 1
				chosen[shard] = append(chosen[shard], int32(i))
			}
		}
		for shard, rows := range chosen {
			if chosen[shard] = rows[:0]; len(rows) == 0 {
				continue
			}
			b.Select(&part, rows)
			if err := sinks[shard].Write(&part); err != nil {
				return err
			}
		}
		return nil
	})
}
