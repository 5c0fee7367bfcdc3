"""From what the user typed to runs, trees and models that are ready for analysis. Several commands share each part."""
