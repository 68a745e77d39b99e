package learn_test

import (
	"context"
	"fmt"
	"log"

	"github.com/oneclock-learn/oneclock/adapters/model"
	"github.com/oneclock-learn/oneclock/sdk/learn"
	"github.com/oneclock-learn/oneclock/sdk/modelfile"
)

// Any teacher will do: one from package adapter, or from remote.Dial.
func ExampleRun() {
	sender, err := modelfile.ReadFile("../../examples/alternating-bit.json")
	if err != nil {
		log.Fatal(err)
	}
	teacher, err := model.New(sender, model.Options{Parallel: 16})
	if err != nil {
		log.Fatal(err)
	}
	result, err := learn.Run(context.Background(), teacher, learn.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Stats.Locations, "locations,", result.Stats.Verdict)
	fmt.Println("it retransmits after", result.Model.LargestConstant(), "units")
	// Output:
	// 4 locations, exact
	// it retransmits after 3 units
}
