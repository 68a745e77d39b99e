package modelfile

import (
	"encoding/xml"
	"image"
)

// The elements of UPPAAL's flat system format, in the order that it requires.

const uppaalHeader = xml.Header + `<!DOCTYPE nta PUBLIC "-//Uppaal Team//DTD Flat System 1.1//EN" ` +
	`"http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd">` + "\n"

type uppaalSystem struct {
	XMLName     xml.Name         `xml:"nta"`
	Declaration uppaalCode       `xml:"declaration"`
	Templates   []uppaalTemplate `xml:"template"`
	System      string           `xml:"system"`
}

// uppaalCode is text that is escaped already, so that its lines stay lines.
type uppaalCode struct {
	Escaped string `xml:",innerxml"`
}

type uppaalTemplate struct {
	Name        string             `xml:"name"`
	Locations   []uppaalLocation   `xml:"location"`
	Init        uppaalRef          `xml:"init"`
	Transitions []uppaalTransition `xml:"transition"`
}

type uppaalLocation struct {
	ID string `xml:"id,attr"`
	uppaalPoint
	Name      *uppaalLabel  `xml:"name"`
	Labels    []uppaalLabel `xml:"label"`
	Committed *struct{}     `xml:"committed"`
}

type uppaalTransition struct {
	Source uppaalRef     `xml:"source"`
	Target uppaalRef     `xml:"target"`
	Labels []uppaalLabel `xml:"label"`
	Nails  []uppaalPoint `xml:"nail"`
}

type uppaalRef struct {
	Ref string `xml:"ref,attr"`
}

type uppaalLabel struct {
	Kind string `xml:"kind,attr,omitempty"`
	uppaalPoint
	Text string `xml:",chardata"`
}

type uppaalPoint struct {
	X int `xml:"x,attr"`
	Y int `xml:"y,attr"`
}

func pointAt(p image.Point) uppaalPoint { return uppaalPoint(p) }
