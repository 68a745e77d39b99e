package modelfile_test

import (
	"log"
	"os"
	"strings"

	"github.com/oneclock-learn/oneclock/sdk/modelfile"
)

// A Mealy machine with one timer is read as a model with one clock.
func Example() {
	m, err := modelfile.Read("lamp.dot", strings.NewReader(`digraph lamp {
		__start0 -> off
		off -> on [label="press / light x:=1.5s"]
		on -> on [label="press x:=1.5s"]
		on -> off [label="to[x] / dark"]
	}`))
	if err != nil {
		log.Fatal(err)
	}
	if err := modelfile.Write(os.Stdout, m, modelfile.Table); err != nil {
		log.Fatal(err)
	}
	// Output:
	// lamp: timed Mealy machine, 2 locations, 3 transitions, unit 1.5s
	// initial: off
	//
	// FROM  INPUT           CLOCK  OUTPUT  RESET  TO
	// off   press           [0,+)  light   yes    on
	// on    press           [0,1)  void    yes    on
	// on    void (timeout)  [1,1]  dark    yes    off
}
